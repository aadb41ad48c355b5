// Release builds the archives that users download: the command, the manual and
// the examples. Run it from the repository's root, with the platforms to build
// as OS/ARCH or linux/ARCH/cuda, or with none for all that this machine can build.
package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/internal/atomicfile"
)

var allPlatforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

func main() {
	log.SetFlags(0)
	version := flag.String("version", "unknown", "what --version prints")
	out := flag.String("o", "dist", "the folder for the archives")
	trimPaths := flag.Bool("trimpath", true, "leave this machine's paths out of the command, at the price of a full rebuild")
	flag.Parse()
	platforms := flag.Args()
	if len(platforms) == 0 {
		platforms = allPlatforms
		if runtime.GOOS == "linux" && runtime.GOARCH == "amd64" {
			platforms = append(platforms, "linux/amd64/cuda")
		} else {
			log.Print("release: the archive with CUDA is built only on linux/amd64")
		}
	}
	for _, platform := range platforms {
		if err := release(platform, *version, *out, *trimPaths); err != nil {
			log.Fatalf("release: %s: %v", platform, err)
		}
	}
}

func release(platform, version, out string, trimPaths bool) error {
	plain, withCUDA := strings.CutSuffix(platform, "/cuda")
	system, arch, _ := strings.Cut(plain, "/")
	scratch, err := os.MkdirTemp("", "arctyrex-release")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	tags, environment := "", []string{"CGO_ENABLED=0"}
	if withCUDA {
		tags = "cuda"
		if environment, err = cudaEnvironment(system, arch, scratch); err != nil {
			return err
		}
	}
	stage, name := filepath.Join(scratch, "stage"), "arctyrex-"+version+"-"+strings.ReplaceAll(platform, "/", "-")
	folder := filepath.Join(stage, name)
	if err := errors.Join(copyManual(folder), os.MkdirAll(out, 0o777)); err != nil {
		return err
	}
	build := exec.Command("go", "build", fmt.Sprint("-trimpath=", trimPaths), "-tags", tags, "-ldflags", "-s -X main.version="+version,
		"-o", folder+string(filepath.Separator), "./cmd/arctyrex")
	build.Env, build.Stderr = slices.Concat(os.Environ(), environment, []string{"GOOS=" + system, "GOARCH=" + arch}), os.Stderr
	if err := build.Run(); err != nil {
		return err
	}
	path, pack := filepath.Join(out, name+".tar.gz"), packTar
	if system == "windows" {
		path, pack = filepath.Join(out, name+".zip"), packZip
	}
	fmt.Println(path)
	return atomicfile.Write(path, 0o666, func(w io.Writer) error { return pack(w, stage) })
}

func copyManual(folder string) error {
	var errs []error
	for _, dir := range []string{"docs", "examples"} {
		errs = append(errs, os.CopyFS(filepath.Join(folder, dir), os.DirFS(dir)))
	}
	for _, page := range []string{"README.md", "SECURITY.md"} {
		text, err := os.ReadFile(page)
		errs = append(errs, err, os.WriteFile(filepath.Join(folder, page), text, 0o666))
	}
	return errors.Join(errs...)
}

func packTar(w io.Writer, dir string) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	return errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close(), compressed.Close())
}

func packZip(w io.Writer, dir string) error {
	archive := zip.NewWriter(w)
	return errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close())
}
