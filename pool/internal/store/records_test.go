package store

import (
	"encoding/json"
	"strings"
	"testing"
)

// Stored jobs must outlive an upgrade, so the format is spelt out.
const (
	storedJob = `{"ID":"00000000000000ff","Version":1,"Key":"k","Circuit":"c","Inputs":[{"Name":"rows"},{"Name":"model","Whole":"m"}],` +
		`"Bindings":[{"Input":"a","Source":"b","From":""}],"Shrink":true,"Trace":false,"Manifest":"l","Name":"f","Rows":3,"Slices":2,` +
		`"Bootstraps":5,"Depth":2,"CheckpointEvery":0,"AckWait":10000000000,"Submitted":"2026-01-02T03:04:05Z","State":"running","Queue":"q"}`
	storedManifest = `[{"Number":0,"Rows":2,"Inputs":["x"]},{"Number":1,"Rows":1,"Inputs":["y"]}]`
	storedKey      = "job.00000000000000ff"
)

func TestRecordsKeepTheirFormat(t *testing.T) {
	job, err := decodeJob(storedKey, []byte(storedJob))
	if again, _ := json.Marshal(job); err != nil || string(again) != storedJob {
		t.Fatalf("the job came back as %s (%v)", again, err)
	}
	all, err := decodeManifest(job, []byte(storedManifest))
	if again, _ := json.Marshal(all); err != nil || string(again) != storedManifest {
		t.Errorf("the slices came back as %s (%v)", again, err)
	}
	for old, damaged := range map[string]string{`"Version":1`: `"Version":2`, `"Slices":2`: `"Slices":4`, `"Queue":"q"`: `"Queue":">"`, `10000000000`: `0`} {
		if _, err := decodeJob(storedKey, []byte(strings.Replace(storedJob, old, damaged, 1))); err == nil {
			t.Errorf("a job with %s was accepted", damaged)
		}
	}
	for old, damaged := range map[string]string{`"Number":1`: `"Number":0`, `"Rows":2`: `"Rows":1`, `["y"]`: `[]`} {
		if _, err := decodeManifest(job, []byte(strings.Replace(storedManifest, old, damaged, 1))); err == nil {
			t.Errorf("a slice with %s was accepted", damaged)
		}
	}
}

func FuzzRecords(f *testing.F) {
	f.Add([]byte(storedJob), []byte(storedManifest))
	f.Fuzz(func(t *testing.T, record, manifest []byte) {
		decodeStatus(record)
		job, err := decodeJob(storedKey, record)
		if err != nil {
			return
		}
		if all, err := decodeManifest(job, manifest); err == nil && (len(all) != job.Slices || all[len(all)-1].Number != job.Slices-1) {
			t.Errorf("%d slices were accepted for a job of %d", len(all), job.Slices)
		}
	})
}
