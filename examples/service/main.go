// Service shows ArctyrEX embedded in an HTTP server. It evaluates one circuit for
// any number of clients at once, each under its own key:
//
//	go run ./examples/service dot.circuit 127.0.0.1:8080
//	curl -fsS -F key=@eval.key -F inputs=@in.ct -o out.ct http://127.0.0.1:8080/eval
//
// It has no authentication: put it behind your own before offering it to a network.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex"
)

const (
	maxRequestBytes = 64 << 20
	maxSets         = 1000
	maxJobs         = 4                // each holds an expanded key
	maxFormMemory   = 1 << 20          // the rest of an upload waits on disk
	transferTimeout = 5 * time.Minute  // for an upload, and for a download
	drainTimeout    = 10 * time.Minute // for the requests that are running at SIGTERM
)

type service struct {
	circuit *arctyrex.Circuit
	engine  *arctyrex.Engine
	log     zerolog.Logger
	jobs    chan struct{}
}

func newHandler(circuit *arctyrex.Circuit, engine *arctyrex.Engine, log zerolog.Logger) http.Handler {
	s := &service{circuit, engine, log, make(chan struct{}, maxJobs)}
	mux := http.NewServeMux()
	mux.Handle("POST /eval", http.MaxBytesHandler(http.HandlerFunc(s.eval), maxRequestBytes))
	return mux
}

// eval holds one of the few places for jobs only while it computes, so a client that is
// slow to upload or to download holds up nobody else.
func (s *service) eval(w http.ResponseWriter, r *http.Request) {
	connection := http.NewResponseController(w)
	_ = connection.SetReadDeadline(time.Now().Add(transferTimeout)) // net/http's own connections all have deadlines
	if err := r.ParseMultipartForm(maxFormMemory); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	defer r.MultipartForm.RemoveAll() //nolint:errcheck // nothing more can be done
	_ = connection.SetReadDeadline(time.Time{})

	result, status, err := s.compute(r)
	_ = connection.SetWriteDeadline(time.Now().Add(transferTimeout))
	if err != nil {
		http.Error(w, err.Error(), status)
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	if _, err := result.WriteTo(w); err != nil {
		s.log.Warn().Err(err).Msg("sending a result")
	}
}

// compute returns the result, or an error with its HTTP status.
func (s *service) compute(r *http.Request) (*arctyrex.Ciphertext, int, error) {
	select {
	case s.jobs <- struct{}{}:
		defer func() { <-s.jobs }()
	default:
		return nil, http.StatusServiceUnavailable, errors.New("busy; try again later")
	}
	key, keyErr := readPart(r, "key", arctyrex.ReadEvalKey)
	inputs, inputsErr := readPart(r, "inputs", arctyrex.ReadCiphertext)
	if err := errors.Join(keyErr, inputsErr); err != nil {
		return nil, http.StatusBadRequest, err
	}
	// A small file can ask for much work.
	if info := inputs.Info(); info.Sets > maxSets || info.Form == "simon" || info.Form == "speck" {
		return nil, http.StatusUnprocessableEntity, fmt.Errorf("inputs: send at most %d sets, under no block cipher", maxSets)
	}
	// A client that hangs up cancels its job, through the request's context.
	result, err := s.engine.Eval(r.Context(), arctyrex.Job{
		Circuit: s.circuit, Key: key, Inputs: []arctyrex.Input{{Name: "inputs", Ciphertext: inputs}},
		Progress: func(done, total int) { s.log.Debug().Int("done", done).Int("total", total).Msg("progress") },
	})
	if err == nil {
		result, err = key.Shrink(result)
	}
	return result, http.StatusUnprocessableEntity, err
}

func readPart[T any](r *http.Request, name string, read func(io.Reader) (T, error)) (v T, err error) {
	file, _, err := r.FormFile(name)
	if err == nil {
		defer file.Close()
		v, err = read(file)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return v, err
}

func serve(ctx context.Context, circuitPath, address string, log zerolog.Logger) error {
	file, err := os.Open(circuitPath)
	if err != nil {
		return err
	}
	defer file.Close()
	circuit, err := arctyrex.ReadCircuit(file)
	if err != nil {
		return fmt.Errorf("%s: %w", circuitPath, err)
	}
	// The application owns the actor system and the logger; the engine lives in them.
	system := actor.NewActorSystem()
	defer system.Shutdown()
	engine, err := arctyrex.NewEngine(arctyrex.Config{ActorSystem: system, Logger: log})
	if err != nil {
		return err
	}
	defer engine.Close()
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	return serveAndDrain(ctx, listener, newHandler(circuit, engine, log))
}

// serveAndDrain serves until ctx ends, and then lets the running requests finish.
func serveAndDrain(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server, failed := &http.Server{Handler: handler, ReadHeaderTimeout: time.Minute, IdleTimeout: time.Minute}, make(chan error, 1)
	defer server.Close()
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	draining, cancel := context.WithTimeout(context.Background(), drainTimeout)
	defer cancel()
	return server.Shutdown(draining)
}

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: service CIRCUIT ADDRESS")
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	err := serve(ctx, os.Args[1], os.Args[2], zerolog.New(os.Stderr).Level(zerolog.InfoLevel))
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "service:", err)
		os.Exit(1)
	}
}
