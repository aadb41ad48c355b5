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
	"net/http"
	"os"
	"os/signal"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex"
)

const (
	maxRequestBytes = 64 << 20
	maxSets         = 1000
	maxJobs         = 4 // each holds an expanded key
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

func (s *service) eval(w http.ResponseWriter, r *http.Request) {
	select {
	case s.jobs <- struct{}{}:
		defer func() { <-s.jobs }()
	default:
		http.Error(w, "busy; try again later", http.StatusServiceUnavailable)
		return
	}
	key, keyErr := readPart(r, "key", arctyrex.ReadEvalKey)
	inputs, inputsErr := readPart(r, "inputs", arctyrex.ReadCiphertext)
	if err := errors.Join(keyErr, inputsErr); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	// A small file can ask for much work.
	if info := inputs.Info(); info.Sets > maxSets || info.Form == "simon" || info.Form == "speck" {
		http.Error(w, fmt.Sprintf("inputs: send at most %d sets, under no block cipher", maxSets), http.StatusUnprocessableEntity)
		return
	}
	// A client that hangs up cancels its job, through the request's context.
	result, err := s.engine.Eval(r.Context(), arctyrex.Job{
		Circuit: s.circuit, Key: key, Inputs: []arctyrex.Input{{Name: "inputs", Ciphertext: inputs}},
		Progress: func(done, total int) { s.log.Debug().Int("done", done).Int("total", total).Msg("progress") },
	})
	if err == nil {
		result, err = key.Shrink(result)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusUnprocessableEntity)
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	if _, err := result.WriteTo(w); err != nil {
		s.log.Warn().Err(err).Msg("sending a result")
	}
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
	server := &http.Server{Addr: address, Handler: newHandler(circuit, engine, log), ReadHeaderTimeout: time.Minute}
	context.AfterFunc(ctx, func() { server.Close() })
	if err := server.ListenAndServe(); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: service CIRCUIT ADDRESS")
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := serve(ctx, os.Args[1], os.Args[2], zerolog.New(os.Stderr).Level(zerolog.InfoLevel))
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "service:", err)
		os.Exit(1)
	}
}
