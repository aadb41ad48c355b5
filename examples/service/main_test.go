package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"mime/multipart"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestService(t *testing.T) {
	params := must(arctyrex.ParseParams(must(json.Marshal(testkeys.Small().Literal()))))
	circuit := must(arctyrex.Compile(t.Context(), "f.c", []byte("char f(char a) { return a * a; }"), arctyrex.CompileOptions{Params: params}))
	engine := must(arctyrex.NewEngine(arctyrex.Config{}))
	defer engine.Close()
	post := func(key, inputs io.WriterTo) *httptest.ResponseRecorder {
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		must(key.WriteTo(must(form.CreateFormFile("key", "key"))))
		must(inputs.WriteTo(must(form.CreateFormFile("inputs", "inputs"))))
		form.Close()
		request, response := httptest.NewRequest(http.MethodPost, "/eval", &body), httptest.NewRecorder()
		request.Header.Set("Content-Type", form.FormDataContentType())
		newHandler(circuit, engine, zerolog.Nop()).ServeHTTP(response, request)
		return response
	}
	secret, key := arctyrex.GenerateKeys(params)
	inputs := must(secret.Encrypt(circuit, must(arctyrex.ParseValues("v", []byte(`{"a": -9}`))), arctyrex.EncryptOptions{}))

	got := must(json.Marshal(must(secret.Decrypt(must(arctyrex.ReadCiphertext(post(key, inputs).Body))))))
	if string(got) != `{"return":81}` {
		t.Errorf("got %s, want 81", got)
	}
	sealed := must(secret.Encrypt(circuit, must(arctyrex.ParseValues("v", []byte(`{"a": -9}`))), arctyrex.EncryptOptions{Cipher: "simon"}))
	if r := post(key, sealed); r.Code != http.StatusUnprocessableEntity || !strings.Contains(r.Body.String(), "block cipher") {
		t.Errorf("a sealed file: %d %.100q", r.Code, r.Body)
	}
	_, otherKey := arctyrex.GenerateKeys(params)
	if r := post(otherKey, inputs); r.Code != http.StatusUnprocessableEntity || !strings.Contains(r.Body.String(), "wrong key") {
		t.Errorf("another key: %d %s", r.Code, r.Body)
	}
	if r := post(inputs, inputs); r.Code != http.StatusBadRequest {
		t.Errorf("a ciphertext for a key: %d %s", r.Code, r.Body)
	}
}

func TestPausedUploadsBlockNobodyAndSurviveAShutdown(t *testing.T) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	entered, served := make(chan struct{}, 2*maxJobs), make(chan error, 1)
	handler := newHandler(nil, nil, zerolog.Nop()) // no request here gets as far as a job
	go func() {
		served <- serveAndDrain(ctx, listener, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			entered <- struct{}{}
			handler.ServeHTTP(w, r)
		}))
	}()
	const form = "--b--\r\n"
	begin := func() (finish func()) {
		c := must(net.Dial("tcp", listener.Addr().String()))
		fmt.Fprintf(c, "POST /eval HTTP/1.1\r\nHost: service\r\nContent-Type: multipart/form-data; boundary=b\r\nContent-Length: %d\r\n\r\n", len(form))
		<-entered
		return func() {
			defer c.Close()
			fmt.Fprint(c, form)
			response, err := http.ReadResponse(bufio.NewReader(c), nil)
			if err != nil {
				t.Fatal(err)
			}
			defer response.Body.Close()
			if text := must(io.ReadAll(response.Body)); !bytes.HasPrefix(text, []byte("key: ")) {
				t.Errorf("a form without a key gave %s: %s", response.Status, text)
			}
		}
	}
	var paused []func()
	for range maxJobs {
		paused = append(paused, begin())
	}
	begin()()
	stop()
	for _, finish := range paused {
		finish()
	}
	if err := <-served; err != nil {
		t.Error(err)
	}
}
