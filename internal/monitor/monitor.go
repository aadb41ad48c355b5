// Package monitor serves a worker's Prometheus metrics and its health check.
package monitor

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/rs/zerolog"
)

// ErrDraining is the health of a worker that was told to stop, and is finishing its work.
var ErrDraining = errors.New("the worker is shutting down")

// A Monitor counts what a worker does. A task is what the worker is given to do: a
// coordinator's job, or a slice of a pool's job.
type Monitor struct {
	Bootstraps prometheus.Counter

	running  prometheus.Gauge
	ended    *prometheus.CounterVec
	seconds  prometheus.Counter
	registry *prometheus.Registry
}

// An Outcome is how a task ended.
type Outcome string

// A task is interrupted when its job is cancelled, or the worker stops.
const (
	Done        Outcome = "done"
	Failed      Outcome = "failed"
	Interrupted Outcome = "interrupted"
)

// New returns a monitor with a registry of its own, so a process may have several.
func New() *Monitor {
	counter := func(name, help string) prometheus.CounterOpts {
		return prometheus.CounterOpts{Namespace: "arctyrex", Name: name, Help: help}
	}
	m := &Monitor{
		Bootstraps: prometheus.NewCounter(counter("bootstraps_total", "Bootstraps that this worker has finished.")),
		running:    prometheus.NewGauge(prometheus.GaugeOpts(counter("tasks_running", "Jobs or slices that this worker is running."))),
		ended:      prometheus.NewCounterVec(counter("tasks_total", "Jobs or slices that have ended on this worker."), []string{"outcome"}),
		seconds:    prometheus.NewCounter(counter("task_seconds_total", "Time that the ended jobs or slices spent on this worker.")),
		registry:   prometheus.NewRegistry(),
	}
	for _, outcome := range []Outcome{Done, Failed, Interrupted} {
		m.ended.WithLabelValues(string(outcome))
	}
	m.registry.MustRegister(m.Bootstraps, m.running, m.ended, m.seconds,
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

// CountTraffic adds the bytes that a worker exchanges with its pool.
func (m *Monitor) CountTraffic(traffic func() (sent, received uint64)) {
	for i, direction := range []string{"sent", "received"} {
		m.registry.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts{
			Namespace: "arctyrex", Name: "pool_bytes_total", Help: "Bytes of the messages to and from the pool.",
			ConstLabels: prometheus.Labels{"direction": direction},
		}, func() float64 {
			sent, received := traffic()
			return float64([]uint64{sent, received}[i])
		}))
	}
}

type jobKey struct{}

// WithJob gives the ID that the runtime's log is to call a job by.
func WithJob(ctx context.Context, id string) context.Context {
	return context.WithValue(ctx, jobKey{}, id)
}

// Job returns the ID from WithJob, if there is one.
func Job(ctx context.Context) string {
	id, _ := ctx.Value(jobKey{}).(string)
	return id
}

// Begin counts a task as running until end is called.
func (m *Monitor) Begin() (end func(Outcome)) {
	began := time.Now()
	m.running.Inc()
	return func(outcome Outcome) {
		m.seconds.Add(time.Since(began).Seconds())
		m.ended.WithLabelValues(string(outcome)).Inc()
		m.running.Dec()
	}
}

// Serve offers /metrics and /healthz at an address until stop is called. The check
// fails once ctx has ended, and while health returns an error. An empty address serves nothing.
func (m *Monitor) Serve(ctx context.Context, address string, log zerolog.Logger, health func() error) (stop func(), err error) {
	if address == "" {
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot serve metrics: %w", err)
	}
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		err := ErrDraining
		if ctx.Err() == nil {
			err = health()
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	server := &http.Server{Handler: mux, ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: 5 * time.Minute}
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Warn().Err(err).Msg("metrics are no longer served")
		}
	}()
	log.Info().Str("url", "http://"+listener.Addr().String()+"/metrics").Msg("serving metrics")
	return func() {
		server.Close()
		<-stopped
	}, nil
}
