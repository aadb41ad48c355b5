// Package certs makes and loads the certificates for mutual TLS between a
// coordinator and its workers. A pool listens as a worker does, so it takes the worker's
// certificate, and all who dial it take the coordinator's.
package certs

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/arctyrex/arctyrex/internal/atomicfile"
	"github.com/arctyrex/arctyrex/internal/text"
)

// A folder holds ROLE.pem for each of these, and ROLE.key for the last two.
const (
	authority   = "authority"
	worker      = "worker"
	coordinator = "coordinator"
)

const validYears = 2

var hostName = regexp.MustCompile(`^(\*\.)?([\w-]{1,63}\.)*[\w-]{1,63}$`)

type file struct {
	name  string
	perm  fs.FileMode
	block pem.Block
}

// Generate writes to dir a new authority's certificate, and a certificate and a key
// for workers at these hosts and for coordinators. It replaces no file. The
// authority's key is not kept, so nobody can add a member later.
func Generate(dir string, hosts []string) error {
	files, err := issue(hosts, time.Now())
	if err != nil {
		return err
	}
	return write(dir, files)
}

func issue(hosts []string, now time.Time) ([]file, error) {
	template := func(role string, usage ...x509.ExtKeyUsage) *x509.Certificate {
		return &x509.Certificate{
			Subject:   pkix.Name{CommonName: "arctyrex " + role},
			NotBefore: now.AddDate(0, 0, -1), // for hosts whose clocks are behind
			NotAfter:  now.AddDate(validYears, 0, 0),
			KeyUsage:  x509.KeyUsageDigitalSignature, ExtKeyUsage: usage, BasicConstraintsValid: true,
		}
	}
	root, server, client := template(authority), template(worker, x509.ExtKeyUsageServerAuth), template(coordinator, x509.ExtKeyUsageClientAuth)
	root.IsCA, root.MaxPathLenZero, root.KeyUsage = true, true, x509.KeyUsageCertSign
	if err := name(server, hosts); err != nil {
		return nil, err
	}

	var files []file
	var signer ed25519.PrivateKey
	for i, role := range []string{authority, worker, coordinator} {
		public, private, err := ed25519.GenerateKey(rand.Reader)
		if err != nil {
			return nil, err
		}
		if role == authority {
			signer = private
		} else {
			der, err := x509.MarshalPKCS8PrivateKey(private)
			if err != nil {
				return nil, err
			}
			files = append(files, file{role + ".key", 0o600, pem.Block{Type: "PRIVATE KEY", Bytes: der}})
		}
		der, err := x509.CreateCertificate(rand.Reader, []*x509.Certificate{root, server, client}[i], root, public, signer)
		if err != nil {
			return nil, err
		}
		files = append(files, file{role + ".pem", 0o644, pem.Block{Type: "CERTIFICATE", Bytes: der}})
	}
	return files, nil
}

// name makes a certificate good for the hosts.
func name(c *x509.Certificate, hosts []string) error {
	if len(hosts) == 0 {
		return errors.New("name at least one host at which workers are reached")
	}
	for _, host := range hosts {
		host = strings.TrimSpace(host)
		if ip, err := netip.ParseAddr(strings.Trim(host, "[]")); err == nil {
			c.IPAddresses = append(c.IPAddresses, ip.AsSlice())
		} else if hostName.MatchString(host) {
			c.DNSNames = append(c.DNSNames, host)
		} else {
			return fmt.Errorf("%s is not a host name or an IP address; write it without a port", text.Quote(host))
		}
	}
	return nil
}

// write creates all the files or none.
func write(dir string, files []file) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	for i, f := range files {
		path := filepath.Join(dir, f.name)
		err := atomicfile.Create(path, f.perm, func(w io.Writer) error { return pem.Encode(w, &f.block) })
		if err == nil {
			continue
		}
		for _, written := range files[:i] {
			os.Remove(filepath.Join(dir, written.name))
		}
		if errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("%s exists, and certificates are never replaced; name another folder", path)
		}
		return err
	}
	return nil
}
