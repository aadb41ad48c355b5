package pool

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"math"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/internal/filelock"
	"github.com/arctyrex/arctyrex/internal/netaddr"
	"github.com/arctyrex/arctyrex/internal/text"
	"github.com/arctyrex/arctyrex/pool/internal/store"
)

// defaultMaxStore bounds the objects of a pool that Serve runs.
const defaultMaxStore = 20e9

// ServerConfig sets up the embedded NATS server.
type ServerConfig struct {
	// Listen is HOST:PORT. Port 0 picks a free one. Off loopback, the pool needs TLS, and
	// must check its members' certificates or NATS credentials.
	Listen string
	// Store is the folder that holds the pool's jobs. A pool that is restarted on it goes on with them.
	Store string
	// TLS holds the pool's certificate, and the authority that must have signed each member's.
	TLS *tls.Config
	// Expiry is how long objects and jobs are kept. Zero is seven days.
	Expiry time.Duration
	// MaxStore bounds the bytes of all objects. Zero is 20 GB.
	MaxStore int64
	// ConfigFile names a NATS server's configuration file, for its users, accounts or
	// cluster. The limits are then that file's, so Expiry and MaxStore must be zero.
	ConfigFile string
	Logger     zerolog.Logger
	// Ready is told the pool's URL once it listens.
	Ready func(url string)
}

// Serve runs a pool until ctx ends, and then returns nil. The pool evaluates nothing itself.
func Serve(ctx context.Context, c ServerConfig) error {
	s, err := c.newServer()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(c.Store, 0o700); err != nil {
		return err
	}
	unlock, err := filelock.Lock(filepath.Join(c.Store, "pool"))
	if errors.Is(err, filelock.ErrHeld) {
		return fmt.Errorf("%s: another pool is using this store", c.Store)
	} else if err != nil {
		return err
	}
	defer unlock()
	log := serverLog{c.Logger, make(chan error, 1)}
	s.SetLogger(log, false, false)
	defer s.WaitForShutdown()
	defer s.Shutdown()
	s.Start()
	for !s.ReadyForConnections(100 * time.Millisecond) {
		select {
		case err := <-log.fatal:
			return err
		case <-ctx.Done():
			return nil
		default:
		}
	}
	if c.ConfigFile == "" {
		if err := c.applyLimits(ctx, s); err != nil && ctx.Err() == nil {
			return err
		}
	}
	if c.Ready != nil {
		c.Ready("nats://" + s.Addr().String())
	}
	select {
	case err := <-log.fatal:
		return err
	case <-ctx.Done():
		return nil
	}
}

// newServer checks the configuration, and returns a server that has not started.
func (c ServerConfig) newServer() (*server.Server, error) {
	host, port, loopback, err := netaddr.Split(c.Listen)
	switch {
	case err != nil:
		return nil, err
	case c.Store == "":
		return nil, errors.New("a pool needs a folder for its store")
	case c.Expiry != 0 && c.Expiry < time.Second || c.MaxStore < 0:
		return nil, errors.New("a pool must keep objects for a second or more, and have room for them")
	case c.ConfigFile != "" && (c.Expiry != 0 || c.MaxStore != 0):
		return nil, errors.New("with a NATS configuration file, the store's size and expiry are set in NATS; see docs/pool.md")
	}
	// The bucket of objects has its own limit, which leaves room for the records that report it full.
	o := &server.Options{JetStreamMaxStore: math.MaxInt64 / 2, PingInterval: 10 * time.Second, MaxPingsOut: 6}
	if c.ConfigFile != "" {
		if o, err = server.ProcessConfigFile(c.ConfigFile); err != nil {
			return nil, err
		}
	}
	o.Host, o.Port = cmp.Or(host, "0.0.0.0"), cmp.Or(port, server.RANDOM_PORT)
	o.JetStream, o.StoreDir, o.NoSigs = true, c.Store, true
	if c.TLS != nil {
		o.TLSConfig, o.TLSVerify, o.TLSTimeout = c.TLS.Clone(), c.TLS.ClientAuth == tls.RequireAndVerifyClientCert, 10
	}
	// This fills in the options. Where only the system account has users, it lets anybody into the default one.
	s, err := server.NewServer(o)
	if err != nil {
		return nil, err
	}
	if !loopback && (o.TLSConfig == nil || o.AllowNonTLS || !authenticates(o)) {
		return nil, fmt.Errorf("%s is not on loopback, so the pool needs TLS and credentials; see docs/pool.md", c.Listen)
	}
	if _, _, local, _ := netaddr.Split(net.JoinHostPort(o.Cluster.Host, "0")); o.Cluster.Port != 0 && !local && o.Cluster.TLSConfig == nil {
		return nil, fmt.Errorf("%s: the cluster does not listen on loopback, so it needs TLS", c.ConfigFile)
	}
	return s, nil
}

// authenticates reports whether the server turns away those without a certificate or credentials.
func authenticates(o *server.Options) bool {
	hasUsers := len(o.Users) > 0 || len(o.Nkeys) > 0 || len(o.TrustedOperators) > 0 || o.Username != "" || o.Authorization != ""
	return o.TLSVerify || hasUsers && o.NoAuthUser == ""
}

func (c ServerConfig) applyLimits(ctx context.Context, s *server.Server) error {
	conn, err := nats.Connect("", nats.InProcessServer(s))
	if err != nil {
		return err
	}
	limits := &store.Limits{Expiry: cmp.Or(c.Expiry, store.DefaultExpiry), MaxBytes: cmp.Or(c.MaxStore, defaultMaxStore)}
	opened, err := store.Open(ctx, conn, c.Logger, limits)
	if err == nil {
		opened.Close()
	}
	return err
}

// A serverLog passes on NATS's warnings, and turns its fatal errors into Serve's.
type serverLog struct {
	log   zerolog.Logger
	fatal chan error
}

func (l serverLog) Noticef(format string, v ...any) { l.log.Debug().Msgf(format, v...) }
func (l serverLog) Warnf(format string, v ...any) {
	l.log.Warn().Msg(text.Printable(fmt.Sprintf(format, v...)))
}
func (l serverLog) Errorf(format string, v ...any) { l.Warnf(format, v...) }
func (serverLog) Debugf(string, ...any)            {}
func (serverLog) Tracef(string, ...any)            {}

func (l serverLog) Fatalf(format string, v ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, v...):
	default:
	}
}
