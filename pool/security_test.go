package pool

import (
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nkeys"

	"github.com/arctyrex/arctyrex/internal/certs"
)

func TestOnlyMembersWithCertificatesAreAdmitted(t *testing.T) {
	t.Parallel()
	ours, theirs := t.TempDir(), t.TempDir()
	check(t, errors.Join(certs.Generate(ours, []string{"127.0.0.1"}), certs.Generate(theirs, []string{"127.0.0.1"})))
	c := startPool(t, ServerConfig{TLS: must(certs.Worker(ours))})
	anonymous, stranger := must(certs.PoolMember(ours)), must(certs.PoolMember(ours))
	anonymous.Certificates, stranger.Certificates = nil, must(certs.PoolMember(theirs)).Certificates
	for name, config := range map[string]*tls.Config{
		"no TLS": nil, "no certificate": anonymous, "another authority's": stranger, "distrust of the pool": must(certs.PoolMember(theirs)),
	} {
		c.TLS = config
		_, err := Dial(bounded(t), Config{Connection: c})
		t.Log(name, "gives:", err)
		wantError(t, err, c.URL, "certificate")
		wantError(t, newGatedCPU(0).serve(bounded(t), WorkerConfig{Connection: c}), "certificate")
	}
	c.TLS = must(certs.PoolMember(ours))
	startWorker(t, WorkerConfig{Connection: c}, 0)
	client := dial(t, c, 0)
	product().await(t, client, must(client.Submit(t.Context(), product().job(2))), 2)
}

func TestNATSAccountsKeepTenantsApart(t *testing.T) {
	t.Parallel()
	folder, user := t.TempDir(), must(nkeys.CreateUser())
	config, seed := filepath.Join(folder, "nats.conf"), filepath.Join(folder, "user.nk")
	check(t, os.WriteFile(seed, must(user.Seed()), 0o600))
	check(t, os.WriteFile(config, fmt.Appendf(nil, `accounts {
		first:  { jetstream: enabled, users: [{ user: first, password: first-password }] }
		second: { jetstream: enabled, users: [{ nkey: %s }] }
		third:  { users: [{ user: third, password: third-password }] }
	}`, must(user.PublicKey())), 0o600))
	c := startPool(t, ServerConfig{ConfigFile: config})
	as := func(login string) Connection { return Connection{URL: strings.Replace(c.URL, "//", "//"+login+"@", 1)} }
	for want, connection := range map[string]Connection{"credentials are missing": c, "missing or wrong": as("first:bad-password"), "no JetStream": as("third:third-password")} {
		_, err := Dial(bounded(t), Config{Connection: connection})
		if wantError(t, err, want); strings.Contains(fmt.Sprint(err), "-password") {
			t.Errorf("%v repeats the password", err)
		}
	}
	first, second := dial(t, as("first:first-password"), 0), dial(t, Connection{URL: c.URL, Credentials: seed}, 0)
	id := must(first.Submit(t.Context(), product().job(2)))
	if jobs, err := must(second.Jobs(t.Context())), second.Cancel(t.Context(), id); len(jobs) > 0 || !errors.Is(err, ErrNoJob) {
		t.Errorf("another account sees %v, and cancelling gives %v", jobs, err)
	}
	startWorker(t, WorkerConfig{Connection: as("first:first-password")}, 0)
	product().await(t, first, id, 2)
}

// These call only the checks, which open no socket.
func TestOffLoopbackNeedsTLSAndCredentials(t *testing.T) {
	withCertificate := &tls.Config{Certificates: make([]tls.Certificate, 1)}
	for _, c := range []struct {
		Connection
		safe bool
	}{
		{Connection{URL: "127.0.0.1:1"}, true},
		{Connection{URL: "nats://localhost, nats://[::1]:1"}, true},
		{Connection{URL: "nats://pool.invalid", TLS: withCertificate}, true},
		{Connection{URL: "tls://user:password@pool.invalid"}, true},
		{Connection{URL: "nats://pool.invalid", TLS: &tls.Config{}, Credentials: "file"}, true},
		{Connection{URL: "nats://user:password@pool.invalid"}, false},
		{Connection{URL: "tls://pool.invalid"}, false},
		{Connection{URL: "nats://127.0.0.1:1,nats://pool.invalid"}, false},
		{Connection{URL: "http://127.0.0.1:1"}, false},
		{Connection{URL: "nats://user:password@127.0.0.1:port"}, false},
		{Connection{}, false},
	} {
		if name, _, err := c.check(); (err == nil) != c.safe || strings.Contains(fmt.Sprint(name, err), "password") {
			t.Errorf("%+v gives %q, %v", c.Connection, name, err)
		}
	}
	for config, safe := range map[*tls.Config]bool{nil: false, {}: false, {ClientAuth: tls.RequireAndVerifyClientCert}: true} {
		if _, err := (ServerConfig{Listen: "pool.invalid:1", Store: "store", TLS: config}).newServer(); (err == nil) != safe {
			t.Errorf("%+v gives %v", config, err)
		}
	}
	for contents, safe := range map[string]bool{
		"authorization { user: a, password: b }":                                       true,
		"authorization { users: [{ user: a, password: b }] }, no_auth_user: a":         false,
		"accounts { SYS: { users: [{ user: a, password: b }] } }, system_account: SYS": false,
	} {
		file := filepath.Join(t.TempDir(), "nats.conf")
		check(t, os.WriteFile(file, []byte(contents), 0o600))
		_, err := ServerConfig{Listen: "pool.invalid:1", Store: "store", TLS: &tls.Config{}, ConfigFile: file}.newServer()
		if (err == nil) != safe || !safe && !strings.Contains(err.Error(), "needs TLS and credentials") {
			t.Errorf("%s gives %v", contents, err)
		}
	}
}

func TestAPoolRefusesAStoreOrAPortThatIsTaken(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	address := strings.TrimPrefix(startPool(t, ServerConfig{Store: folder}).URL, "nats://")
	wantError(t, Serve(bounded(t), ServerConfig{Listen: "127.0.0.1:0", Store: folder}), "another pool is using this store")
	wantError(t, Serve(bounded(t), ServerConfig{Listen: address, Store: t.TempDir()}), address)
}
