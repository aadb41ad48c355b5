package actors

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rs/zerolog"
	"go.uber.org/goleak"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/arctyrex/arctyrex/actors/internal/transport"
	"github.com/arctyrex/arctyrex/actors/internal/transport/wire"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/certs"
	"github.com/arctyrex/arctyrex/internal/netaddr"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func TestTheKeyIsSentOnceAndNoSecretEver(t *testing.T) {
	path := startRelay(t, startWorker(t, workerRole{}).address)
	r, job := start(t, Config{Workers: []string{path.address}, timeouts: longTimeouts}), encryptedLattice(t, 7, 2)
	job.Circuit.Name = "confidential"
	for range 3 {
		job.check(t, r)
	}
	key, sent := job.Key.Bytes(), path.sent.String()
	if copies := strings.Count(sent, string(key[:64])); copies != 1 {
		t.Errorf("the key was sent %d times", copies)
	}
	// All else is a ciphertext for each bootstrap, and framing.
	if rest := len(sent) - len(key) - 3*14*4*job.Key.Params().Words(); rest < 0 || rest > len(key) {
		t.Errorf("%d more bytes were sent", rest)
	}
	if strings.Contains(sent, string(job.secret.Bytes()[:128])) || strings.Contains(sent, job.Circuit.Name) {
		t.Error("the secret key or the circuit's name was sent")
	}
}

func TestMutualTLS(t *testing.T) {
	ours, theirs := t.TempDir(), t.TempDir()
	load := func(dir string, side func(string) (*tls.Config, error)) *tls.Config {
		config, err := side(dir)
		if err != nil {
			t.Fatal(err)
		}
		return config
	}
	for _, dir := range []string{ours, theirs} {
		if err := certs.Generate(dir, []string{"127.0.0.1"}); err != nil {
			t.Fatal(err)
		}
	}
	worker, job := startWorker(t, workerRole{Certs: ours}), encryptedLattice(t, 7, 2)
	presenting := func(certificates []tls.Certificate) *tls.Config {
		config := load(ours, certs.Coordinator)
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			return &append(certificates, tls.Certificate{})[0], nil
		}
		return config
	}
	otherName := load(ours, certs.Coordinator)
	otherName.ServerName = "elsewhere.invalid" // checked against the certificate, never looked up
	for name, config := range map[string]*tls.Config{
		"no TLS":                     nil,
		"no certificate":             presenting(nil),
		"another authority's":        presenting(load(theirs, certs.Coordinator).Certificates),
		"a worker's certificate":     presenting(load(ours, certs.Worker).Certificates),
		"distrust of the worker":     load(theirs, certs.Coordinator),
		"a name that it is not good": otherName,
	} {
		_, err := start(t, Config{Workers: []string{worker.address}, TLS: config, timeouts: longTimeouts}).Run(t.Context(), job.Job)
		t.Log(name, "gives:", err)
		wantError(t, err, worker.address, "certificate")
	}
	job.check(t, start(t, Config{Workers: []string{worker.address}, TLS: load(ours, certs.Coordinator), timeouts: longTimeouts}))
}

// dial opens a raw client, for messages that no coordinator would send.
func dial(t *testing.T, address string) *grpc.ClientConn {
	client, err := grpc.NewClient("passthrough:///"+address, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	return client
}

// The protocol's constants are spelt out here, so that a change to them fails a test.
const (
	serviceName = "remote.Remoting"
	payloadType = "google.protobuf.BytesValue"

	batchField, typeNameField, envelopeField, payloadField, valueField = 1, 1, 3, 2, 1

	pipelineDepth = 3
)

func field(number protowire.Number, value []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(nil, number, protowire.BytesType), value)
}

func TestAWorkerSurvivesBadMessages(t *testing.T) {
	worker, job := startWorker(t, workerRole{}), encryptedLattice(t, 7, 2)
	r, client := start(t, Config{Workers: []string{worker.address}, timeouts: longTimeouts}), dial(t, worker.address)
	job.check(t, r)

	params, key := job.Key.Params(), job.Key.Bytes()
	known, unknown := &codec.Hello{Params: params, Digest: sha256.Sum256(key), Size: len(key)}, &codec.Hello{Params: params, Size: 4}
	work := func(device, bytes int) wire.Frame {
		return wire.Encode(&codec.Work{Device: device, Lanes: 1, Data: make([]byte, bytes)})
	}
	batch := func(typeName string, rest ...[]byte) wire.Frame {
		return field(batchField, slices.Concat(field(typeNameField, []byte(typeName)), slices.Concat(rest...)))
	}
	wrapPayload := func(payload []byte) wire.Frame {
		return batch(payloadType, field(envelopeField, field(payloadField, payload)))
	}
	payload := field(payloadField, field(valueField, codec.EncodeMessage(known)))
	envelope := field(envelopeField, payload)
	// These are the fields with which protoactor addresses an actor and picks a serializer.
	target := field(2, field(2, []byte("activator")))
	addressed := field(envelopeField, append([]byte{1 << 3, 9, 3 << 3, 9, 4 << 3, 9, 5 << 3, 9}, payload...))
	type script []wire.Frame
	var welcomed wire.Frame // stands for a wait until the worker has said so
	for i, c := range []struct {
		script
		want string
	}{
		{script{{}}, "not of the worker protocol"},
		{script{field(2, nil)}, "not of the worker protocol"}, // protoactor's ConnectRequest
		{script{batch("no.Such", envelope)}, "not of the worker protocol"},
		{script{batch("actor.Stop", envelope)}, "not of the worker protocol"},
		{script{batch(payloadType)}, "not of the worker protocol"},
		{script{batch(payloadType, envelope, envelope)}, "not of the worker protocol"},
		{script{batch(payloadType, target, addressed), wire.Encode(known)}, "out of turn"},
		{script{wire.Encode(known)[:20]}, "protobuf envelope is damaged"},
		{script{wrapPayload([]byte{0xff})}, "proto"},
		{script{wrapPayload(nil)}, "cut short"},
		{script{wrapPayload(make([]byte, wire.MaxFrame+1))}, "larger than max"},
		{script{work(0, 4)}, "out of turn"},
		{script{wire.Encode(&codec.KeyChunk{Data: key[:8]})}, "out of turn"},
		{script{wire.Encode(&codec.KeyWanted{})}, "out of turn"},
		{script{wire.Encode(&codec.Hello{Params: params, Size: 1<<31 - 1})}, "no evaluation key of this parameter set"},
		{script{wire.Encode(unknown), wire.Encode(&codec.KeyChunk{Data: key[:4]})}, "does not match its digest"},
		{script{wire.Encode(&codec.Hello{Params: params, Digest: sha256.Sum256(key[:4]), Size: 4}), wire.Encode(&codec.KeyChunk{Data: key[:4]})}, "has 4 bytes"},
		{script{wire.Encode(known), welcomed, work(1, 4*params.Words())}, "out of turn"},
		{script{wire.Encode(known), welcomed, work(0, 7)}, "not a batch"},
		{script{wire.Encode(known), welcomed, work(0, 1000*4*params.Words())}, "not a batch"},
	} {
		stream, err := wire.Open(t.Context(), client)
		if err != nil {
			t.Fatal(err)
		}
		peer := wire.NewStream(t.Context())
		for _, m := range c.script {
			if m == nil {
				_, err = peer.Receive(stream)
			} else if stream.SendMsg(m) != nil {
				break
			}
		}
		for err == nil {
			err = stream.RecvMsg(new(wire.Frame))
		}
		if !strings.Contains(err.Error(), c.want) {
			t.Errorf("case %d: got %v, want %q", i, err, c.want)
		}
	}
	if err := client.Invoke(t.Context(), "/"+serviceName+"/ListProcesses", wire.Frame{}, new(wire.Frame), grpc.ForceCodec(wire.Codec{})); status.Code(err) != codes.Unimplemented {
		t.Errorf("another call gave %v", err)
	}
	job.check(t, r)
}

func TestAWorkerRefusesWorkBeyondItsWindow(t *testing.T) {
	_, key := testkeys.Pair(testkeys.Small())
	stream, err := wire.Open(t.Context(), dial(t, startWorker(t, workerRole{Hold: 1}).address))
	if err != nil {
		t.Fatal(err)
	}
	peer := wire.NewStream(t.Context())
	for _, m := range []codec.Message{
		&codec.Hello{Params: key.Params(), Digest: sha256.Sum256(key.Bytes()), Size: len(key.Bytes())}, &codec.KeyChunk{Data: key.Bytes()},
	} {
		if err = stream.SendMsg(wire.Encode(m)); err == nil {
			_, err = peer.Receive(stream)
		}
	}
	for i := 0; i <= pipelineDepth && err == nil; i++ {
		err = stream.SendMsg(wire.Encode(&codec.Work{Lanes: 1, Data: make([]byte, 4*key.Params().Words())}))
	}
	if err == nil {
		_, err = peer.Receive(stream)
	}
	wantError(t, err, "more than 3 batches were sent ahead")
}

func TestServeRefusesUnsafeSettings(t *testing.T) {
	for want, config := range map[string]WorkerConfig{
		"needs mutual TLS":   {Listen: "worker.invalid:7400"},
		"write HOST:PORT":    {Listen: "7400"},
		"require and verify": {Listen: "127.0.0.1:0", TLS: &tls.Config{ClientAuth: tls.RequestClientCert}},
	} {
		d := threads("cpu", 1)
		config.Devices = []devices.Device{d}
		if wantError(t, Serve(t.Context(), config), want); !d.closed {
			t.Error("the device was left open")
		}
	}
	for address, want := range map[string]bool{
		"127.0.0.1:1": true, "[::1]:1": true, "LocalHost:1": true, ":1": false, "0.0.0.0:1": false, "[::]:1": false, "localhost.invalid:1": false,
	} {
		if _, _, loopback, err := netaddr.Split(address); loopback != want || err != nil {
			t.Errorf("%s: loopback is %v (%v)", address, loopback, err)
		}
	}
	taken := startWorker(t, workerRole{})
	refusal := spawnProcess(t, role{Worker: &workerRole{Listen: taken.address}}).await(t, "ended: ")
	if !strings.Contains(refusal, "listen tcp "+taken.address) {
		t.Errorf("a port that is taken gives %q", refusal)
	}
}

// servingRole is in a process of its own, so that it can look for leaked goroutines.
type servingRole struct{}

// play runs jobs on a worker with a fenced device that fails once, and on one beside it.
func (servingRole) play() error {
	before := goleak.IgnoreCurrent()
	gpu, cpu := card("gpu"), threads("cpu", 2)
	gpu.fault = fails // on its first batch, which it gets before any rate is measured
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var ran error
	err := transport.Serve(ctx, WorkerConfig{Listen: "127.0.0.1:0", Devices: []devices.Device{gpu, cpu}, Ready: func(address string) {
		defer cancel()
		r, err := Start(Config{Workers: []string{address}, timeouts: longTimeouts})
		if ran = err; err == nil {
			ran = errors.Join(runClear(r, clearJob(lattice(testkeys.Small(), 400, 3))), r.Close())
		}
	}}, longTimeouts)
	if gpu.batches == 0 || gpu.opened != 1 || !gpu.closed {
		ran = errors.Join(ran, fmt.Errorf("the device that failed got %d batches in %d sessions, and closed is %v", gpu.batches, gpu.opened, gpu.closed))
	}
	return errors.Join(ran, err, goleak.Find(before))
}

func TestAWorkerSetsAFailedDeviceAsideAndStopsCleanly(t *testing.T) {
	spawnProcess(t, role{Serving: &servingRole{}}).succeed(t)
}

// serveHere runs a worker in this process until stop is called.
func serveHere(t *testing.T, config WorkerConfig) (address string, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ready, served := make(chan string, 1), make(chan error, 1)
	config.Listen, config.Ready = "127.0.0.1:0", func(address string) { ready <- address }
	go func() { served <- transport.Serve(ctx, config, longTimeouts) }()
	t.Cleanup(func() {
		if cancel(); <-served != nil {
			t.Error("the worker did not stop cleanly")
		}
	})
	return <-ready, cancel
}

func get(t *testing.T, url string) string {
	response, err := http.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	page, _ := io.ReadAll(response.Body)
	return response.Status + " " + string(page)
}

func TestAWorkerReportsItsWorkAndDrains(t *testing.T) {
	var holding atomic.Bool
	held, log := make(chan func(), 8), &eventLog{}
	device := intercepted{threads("cpu", 1), func(answer func()) bool {
		if holding.Load() {
			held <- answer
			return true
		}
		return false
	}}
	address, stop := serveHere(t, WorkerConfig{Devices: []devices.Device{device}, Logger: zerolog.New(log), Metrics: "127.0.0.1:0"})
	site, ours := regexp.MustCompile(`http://[\d.:]+`).FindString(log.String()), &eventLog{}
	brief := longTimeouts
	brief.NoDevice = 1
	r := start(t, Config{Workers: []string{address}, Logger: zerolog.New(ours), timeouts: brief})
	checkClear(t, r, chainBeside(50, 0))
	if metrics, health := get(t, site+"/metrics"), get(t, site+"/healthz"); !strings.Contains(metrics, "\narctyrex_bootstraps_total 50\n") || health != "200 OK ok\n" {
		t.Errorf("the health is %q, and the metrics are %s", health, metrics)
	}
	if id := regexp.MustCompile(`"job":"\w+"`).FindString(ours.String()); id == "" || !strings.Contains(log.String(), id) {
		t.Errorf("the logs share no job ID:\n%s\n%s", ours, log)
	}

	holding.Store(true)
	job, done, ended := chainBeside(0, 1000), 0, make(chan error)
	job.Progress = func(n, _ int) { done = n }
	go func() { ended <- runClear(r, job) }()
	answer := <-held
	stop()
	if health := get(t, site+"/healthz"); !strings.HasPrefix(health, "503") {
		t.Errorf("a draining worker's health is %q", health)
	}
	holding.Store(false)
	answer()
	if wantError(t, <-ended, "no device is left"); done == 0 || !strings.Contains(ours.String(), "shutting down") {
		t.Errorf("the batch that was running was lost: %s", ours)
	}
}

func TestAWorkerRefusesAJobBeyondItsCap(t *testing.T) {
	address, _ := serveHere(t, WorkerConfig{Devices: []devices.Device{oversized{threads("cpu", 1)}}, MaxMemory: 50e9})
	wantError(t, runClear(start(t, Config{Workers: []string{address}, timeouts: longTimeouts}), smallJob()), "the job needs 60001 MB on the worker")
}

type faulted struct{ *fakeDevice }

func (faulted) Open(context.Context, *gates.EvalKey, *devices.Arena) (devices.Session, error) {
	return nil, devices.ErrRestart
}

func TestADeviceThatNeedsARestartStopsItsWorker(t *testing.T) {
	err := Serve(t.Context(), WorkerConfig{Listen: "127.0.0.1:0", Devices: []devices.Device{faulted{card("gpu")}}, Ready: func(address string) {
		wantError(t, runClear(start(t, Config{Workers: []string{address}, timeouts: longTimeouts}), smallJob()), "restarted")
	}})
	r := start(t, Config{}, faulted{card("gpu")}, threads("cpu", 1))
	if checkClear(t, r, chainBeside(1, 1)); !errors.Is(err, devices.ErrRestart) || !errors.Is(r.Err(), devices.ErrRestart) {
		t.Errorf("the worker ended in %v, and the runtime says %v", err, r.Err())
	}
}
