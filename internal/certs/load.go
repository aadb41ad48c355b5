package certs

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// maxFile is far more than a chain of certificates takes.
const maxFile = 1 << 20

// Worker returns the configuration of a worker that serves only the folder's coordinators.
func Worker(dir string) (*tls.Config, error) { return load(dir, worker) }

// Coordinator returns the configuration of a coordinator that trusts only the folder's workers.
func Coordinator(dir string) (*tls.Config, error) { return load(dir, coordinator) }

// PoolMember is Coordinator for a client or a worker of a pool. A member that has NATS's
// own credentials needs no certificate, so the folder may hold the authority's alone.
func PoolMember(dir string) (*tls.Config, error) {
	if _, err := os.Stat(filepath.Join(dir, coordinator+".pem")); !errors.Is(err, fs.ErrNotExist) {
		return Coordinator(dir)
	}
	roots, err := loadAuthority(dir)
	if err != nil {
		return nil, err
	}
	return &tls.Config{MinVersion: tls.VersionTLS13, RootCAs: roots}, nil
}

func loadAuthority(dir string) (*x509.CertPool, error) {
	path, roots := filepath.Join(dir, authority+".pem"), x509.NewCertPool()
	contents, err := read(path)
	if err == nil && !roots.AppendCertsFromPEM(contents) {
		err = fmt.Errorf("%s holds no certificate in PEM form", path)
	}
	return roots, err
}

func load(dir, role string) (*tls.Config, error) {
	rootPath, path, keyPath := filepath.Join(dir, authority+".pem"), filepath.Join(dir, role+".pem"), filepath.Join(dir, role+".key")
	roots, rootsErr := loadAuthority(dir)
	certificate, certificateErr := read(path)
	key, keyErr := read(keyPath)
	if err := cmp.Or(rootsErr, certificateErr, keyErr); err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(certificate, key)
	if err != nil {
		return nil, fmt.Errorf("%s and %s: %w", path, keyPath, err)
	}

	config := &tls.Config{MinVersion: tls.VersionTLS13, Certificates: []tls.Certificate{pair}}
	usage := x509.ExtKeyUsageClientAuth
	if role == worker {
		config.ClientCAs, config.ClientAuth, usage = roots, tls.RequireAndVerifyClientCert, x509.ExtKeyUsageServerAuth
	} else {
		config.RootCAs = roots
	}
	// The other side would refuse a bad certificate too, but could not name the file.
	if err := verify(pair, roots, usage); err != nil {
		return nil, fmt.Errorf("%s is not valid under %s: %w", path, rootPath, err)
	}
	return config, nil
}

func verify(pair tls.Certificate, roots *x509.CertPool, usage x509.ExtKeyUsage) error {
	options := x509.VerifyOptions{Roots: roots, Intermediates: x509.NewCertPool(), KeyUsages: []x509.ExtKeyUsage{usage}}
	var leaf *x509.Certificate
	for i, der := range pair.Certificate {
		c, err := x509.ParseCertificate(der)
		if err != nil {
			return err
		}
		if i == 0 {
			leaf = c
		} else {
			options.Intermediates.AddCert(c)
		}
	}
	_, err := leaf.Verify(options)
	return err
}

func read(path string) ([]byte, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; `arctyrex certs` makes the certificates", err)
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFile+1))
	if len(data) > maxFile {
		return nil, fmt.Errorf("%s is too large for a certificate or a key", path)
	}
	return data, err
}
