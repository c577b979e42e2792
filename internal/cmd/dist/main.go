// Command dist builds release archives of tenor and every built-in plugin, in pure Go, with their
// checksums and the licence notices of their libraries. Run it from the root of the repository.
//
//	go run ./internal/cmd/dist [-out dist] [os/arch ...]
//	go run ./internal/cmd/dist -unpacked -out DIR os/arch
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/tenor-rates/tenor/internal/version"
)

var platforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64"}

// programs are main packages alone, so that what they import is what is linked.
var programs = []string{"./host/cmd/tenor", "./plugins/.../cmd/..."}

func main() {
	log.SetFlags(0)
	out := flag.String("out", "dist", "folder for the archives")
	unpacked := flag.Bool("unpacked", false, "write only one platform's programs and notices, as the Python wheel holds them")
	if flag.Parse(); flag.NArg() > 0 {
		platforms = flag.Args()
	}
	work := writeArchives
	if *unpacked {
		work = writeUnpacked
	}
	if err := work(*out); err != nil {
		log.Fatal("dist: ", err)
	}
}

type platform struct{ system, arch string }

func parsePlatform(text string) (platform, error) {
	system, arch, ok := strings.Cut(text, "/")
	if !ok {
		return platform{}, errors.New("write a platform as os/arch, such as linux/amd64")
	}
	return platform{system, arch}, nil
}

func (p platform) goCommand(args ...string) *exec.Cmd {
	command := exec.Command("go", args...)
	command.Env, command.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+p.system, "GOARCH="+p.arch), os.Stderr
	return command
}

// build writes the programs and their notices to a folder.
func (p platform) build(dir string) error {
	if err := p.goCommand(append([]string{"build", "-trimpath", "-ldflags=-s -w", "-o", dir + string(filepath.Separator)}, programs...)...).Run(); err != nil {
		return err
	}
	text, err := notices(p)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, noticesFile), text, 0o666)
}

func writeUnpacked(out string) error {
	if len(platforms) != 1 {
		return errors.New("-unpacked needs one platform, such as linux/amd64")
	}
	p, err := parsePlatform(platforms[0])
	if err != nil {
		return err
	}
	return p.build(out)
}

func writeArchives(out string) error {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums []byte
	for _, target := range platforms {
		name, archive, err := release(target)
		if err == nil {
			err = os.WriteFile(filepath.Join(out, name), archive, 0o666)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o666)
}

// release returns one platform's archive, which unpacks to a single folder.
func release(target string) (name string, archive []byte, err error) {
	p, err := parsePlatform(target)
	if err != nil {
		return "", nil, err
	}
	stage, err := os.MkdirTemp("", "tenor-dist")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)
	name = fmt.Sprintf("tenor-%s-%s-%s", version.Number, p.system, p.arch)
	dir := filepath.Join(stage, name)
	if err := p.build(dir); err != nil {
		return "", nil, err
	}
	if err := copyDocs(dir); err != nil {
		return "", nil, err
	}
	var packed bytes.Buffer
	if p.system == "windows" {
		w := zip.NewWriter(&packed)
		err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close())
		return name + ".zip", packed.Bytes(), err
	}
	compressed := gzip.NewWriter(&packed)
	w := tar.NewWriter(compressed)
	err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close(), compressed.Close())
	return name + ".tar.gz", packed.Bytes(), err
}

func copyDocs(dir string) error {
	for _, path := range []string{"README.md", "LICENSE", "host/proto/tenor.proto"} {
		text, err := os.ReadFile(path)
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, filepath.Base(path)), text, 0o666)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return os.CopyFS(filepath.Join(dir, "docs"), os.DirFS("docs"))
}
