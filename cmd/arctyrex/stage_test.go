package main

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyALongCompileShowsItsStage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		line := &stageLine{out: &out}
		stop := line.show(stageDelay)
		line.set("running Yosys")
		time.Sleep(stageDelay - time.Millisecond)
		line.set("making logic")
		time.Sleep(100 * time.Millisecond)
		line.note("f.v: CompileOptions.Top chooses another")
		time.Sleep(200 * time.Millisecond)
		stop()
		const shown = "compiling: making logic (2 s)"
		drawn := "\r\r" + shown + "\r" + strings.Repeat(" ", len(shown)) + "\r"
		if want := drawn + "arctyrex: note: f.v: --top chooses another\n" + drawn; out.String() != want {
			t.Errorf("got  %q\nwant %q", out.String(), want)
		}
	})
}
