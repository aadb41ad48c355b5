package pool

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/internal/errkind"
	"github.com/arctyrex/arctyrex/internal/netaddr"
	"github.com/arctyrex/arctyrex/pool/internal/store"
)

// A Connection says how to reach a pool. Off loopback it needs TLS, and credentials: a
// client certificate, a credentials file, or a user and password or a token in the URL.
type Connection struct {
	// URL is nats://HOST:PORT, or tls://HOST:PORT for TLS under the system's authorities.
	// The servers of a cluster may be listed with commas.
	URL string
	// TLS holds the authority that signed the pool's certificate, and any client certificate.
	TLS *tls.Config
	// Credentials names a NATS credentials file, or one that holds an nkey's seed.
	Credentials string
}

// errUnreachable marks a failure to connect that may pass, unlike a refusal.
var errUnreachable = errors.New("unreachable")

// check refuses what is malformed or unsafe. It returns the servers without their
// passwords, for messages, and whether they are reached by TLS.
func (c Connection) check() (name string, secure bool, err error) {
	var names []string
	for raw := range strings.SplitSeq(c.URL, ",") {
		if raw = strings.TrimSpace(raw); !strings.Contains(raw, "://") {
			raw = "nats://" + raw
		}
		u, err := url.Parse(raw)
		if err != nil || u.Scheme != "nats" && u.Scheme != "tls" || u.Hostname() == "" {
			// The URL is not repeated, since it may hold a password.
			return "", false, errors.New("a pool's address is nats://HOST:PORT or tls://HOST:PORT")
		}
		_, _, loopback, err := netaddr.Split(net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "4222")))
		encrypted := c.TLS != nil || u.Scheme == "tls"
		known := u.User != nil || c.Credentials != "" || c.TLS != nil && (len(c.TLS.Certificates) > 0 || c.TLS.GetClientCertificate != nil)
		switch {
		case err != nil:
			return "", false, err
		case !loopback && (!encrypted || !known):
			return "", false, fmt.Errorf("the pool at %s is not on loopback, so it needs TLS and credentials; see docs/pool.md", u.Host)
		}
		names, secure = append(names, u.Scheme+"://"+u.Host), secure || encrypted
	}
	return strings.Join(names, ","), secure, nil
}

func (c Connection) open(ctx context.Context, role string, log zerolog.Logger) (*store.Store, error) {
	name, secure, err := c.check()
	if err != nil {
		return nil, err
	}
	options := []nats.Option{
		nats.Name("arctyrex " + role), nats.Timeout(5 * time.Second),
		nats.MaxReconnects(-1), nats.ReconnectWait(250 * time.Millisecond),
		nats.ReconnectBufSize(-1), // a request that was given up must not be sent later
		// By default it takes minutes to notice a dead server.
		nats.PingInterval(5 * time.Second), nats.MaxPingsOutstanding(4),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			log.Debug().Err(err).Msg("NATS reported an error")
		}),
	}
	switch {
	case c.TLS != nil:
		options = append(options, nats.Secure(c.TLS.Clone()))
	case secure:
		options = append(options, nats.Secure())
	default:
		options = append(options, nats.SetCustomDialer(loopbackDialer{}))
	}
	if c.Credentials != "" {
		option, err := credentialsOption(c.Credentials)
		if err != nil {
			return nil, err
		}
		options = append(options, option)
	}
	conn, err := nats.Connect(c.URL, options...)
	if err != nil {
		return nil, fmt.Errorf("the pool at %s: %w", name, explain(err, secure))
	}
	s, err := store.Open(ctx, conn, log, nil)
	if err != nil {
		return nil, fmt.Errorf("the pool at %s: %w", name, err)
	}
	return s, nil
}

func credentialsOption(path string) (nats.Option, error) {
	contents, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if bytes.Contains(contents, []byte("NATS USER JWT")) {
		return nats.UserCredentials(path), nil
	}
	option, err := nats.NkeyOptionFromSeed(path)
	if err != nil {
		return nil, fmt.Errorf("%s holds neither NATS credentials nor an nkey's seed: %w", path, err)
	}
	return option, nil
}

// explain adds the likely cause to a failure to connect.
func explain(err error, secure bool) error {
	var network *net.OpError
	switch {
	case errors.Is(err, nats.ErrNoServers) || errors.As(err, &network) && (network.Op == "dial" || network.Timeout()):
		return errkind.Mark(fmt.Errorf("%w (is `arctyrex pool` running there?)", err), errUnreachable)
	case errors.Is(err, nats.ErrSecureConnWanted):
		return fmt.Errorf("%w (the pool was started without certificates)", err)
	case errors.Is(err, nats.ErrAuthorization) || strings.Contains(strings.ToLower(err.Error()), nats.AUTHORIZATION_ERR):
		return fmt.Errorf("%w (the credentials are missing or wrong)", err)
	case !secure:
		return fmt.Errorf("%w (if the pool has certificates, this side needs them too)", err)
	}
	return fmt.Errorf("%w (one side may have refused the other's certificate)", err)
}

// A loopbackDialer keeps a connection without TLS on this machine, whichever other
// servers a cluster tells it of.
type loopbackDialer struct{}

func (loopbackDialer) Dial(network, address string) (net.Conn, error) {
	if _, _, loopback, _ := netaddr.Split(address); !loopback {
		return nil, fmt.Errorf("%s is not on loopback, so it needs TLS", address)
	}
	return net.DialTimeout(network, address, 5*time.Second)
}
