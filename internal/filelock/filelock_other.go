//go:build (!unix && !windows) || aix

package filelock

import "os"

func heldElsewhere(*os.File) bool { return false }

func removeAndClose(file *os.File) {
	file.Close()
	os.Remove(file.Name())
}
