package pool

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"strings"
	"time"

	"github.com/arctyrex/arctyrex/pool/internal/store"
)

// The engine keeps a slice's checkpoints in the task's folder, as it would for a local job.
// The task copies each new one to the pool, and fetches them for a slice that another began.

// restoreCheckpoints fetches a slice's checkpoints. Without them the slice starts afresh.
func (t *task) restoreCheckpoints(ctx context.Context, files []string, stored map[int]store.Object) {
	t.saved = map[int]fs.FileInfo{}
	for i, path := range files {
		if stored[i] == "" {
			continue
		}
		file, err := os.Create(path)
		if err == nil {
			err = errors.Join(t.store.GetFile(ctx, stored[i], file), file.Close())
		}
		if err == nil {
			t.saved[i], err = os.Stat(path)
		}
		if err != nil {
			t.log.Warn().Err(err).Msg("the slice's checkpoint could not be fetched, so it starts afresh")
			for _, path := range files {
				os.Remove(path)
			}
			clear(t.saved)
			return
		}
	}
}

// report stores the slice's progress, and the checkpoints that are new. It says whether
// another worker has finished the slice.
func (t *task) report(ctx context.Context, files []string) (finished bool) {
	fresh, infos := map[int]store.Object{}, map[int]fs.FileInfo{}
	for i, path := range files {
		name, info, err := t.storeIfChanged(ctx, path, t.saved[i])
		switch {
		case errors.Is(err, fs.ErrNotExist):
			if t.saved[i] != nil {
				fresh[i], infos[i] = "", nil
			}
		case errors.Is(err, ErrStoreFull):
			t.saved[i] = info // so that it is not sent again and again
			fallthrough
		case err != nil:
			if ctx.Err() == nil {
				t.log.Warn().Err(err).Msg("the checkpoint was not stored; the last one is kept, and the slice goes on")
			}
		case name != "":
			fresh[i], infos[i] = name, info
		}
	}
	// Progress alone is reported less often as the slice goes on, to spare the network.
	if len(fresh) == 0 && time.Since(t.reported) < min(time.Since(t.began)/3, t.job.AckWait) {
		return false
	}
	t.reported = time.Now()
	var obsolete map[int]store.Object
	status, err := t.updateStatus(ctx, func(s *store.Status) {
		s.Bootstraps, obsolete = int(t.progress.Load()), map[int]store.Object{}
		if len(fresh) == 0 {
			return
		}
		if s.Checkpoints == nil {
			s.Checkpoints = map[int]store.Object{}
		}
		for i, name := range fresh {
			if s.Checkpoints[i] != name {
				obsolete[i] = s.Checkpoints[i]
			}
			s.Checkpoints[i] = name
		}
		maps.DeleteFunc(s.Checkpoints, func(_ int, name store.Object) bool { return name == "" })
		s.Message, s.Excused, s.Error = t.Message, t.Count-1, "" // the slice is getting on
	})
	if err != nil {
		return false
	}
	if maps.Copy(t.saved, infos); status.Result != "" {
		obsolete = fresh
	}
	t.deleteCheckpoints(context.WithoutCancel(ctx), obsolete)
	return status.Result != ""
}

// storeIfChanged stores a file unless it is as it was. The engine replaces a checkpoint or
// appends to it, so the part that is open here does not change.
func (t *task) storeIfChanged(ctx context.Context, path string, was fs.FileInfo) (store.Object, fs.FileInfo, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || was != nil && info.Size() == was.Size() && info.ModTime().Equal(was.ModTime()) {
		return "", nil, err
	}
	name, _, err := t.store.Put(ctx, t.job.ID, io.NewSectionReader(file, 0, info.Size()))
	return name, info, err
}

func (t *task) deleteCheckpoints(ctx context.Context, names map[int]store.Object) {
	ctx, cancel := context.WithTimeout(ctx, finalTimeout)
	defer cancel()
	for _, name := range names {
		if !strings.HasPrefix(string(name), t.job.ID+"/") {
			continue
		}
		if err := t.store.Delete(ctx, name); err != nil {
			t.log.Debug().Err(err).Msg("an old checkpoint is left to expire")
		}
	}
}
