# To run a task with only Go installed, put its name in place of "test" in the README's test command.
version: "3"

includes:
  gpu:
    taskfile: gpu/Taskfile.yml
    flatten: true

vars:
  LINT_VERSION: v2.15.0
  LINT: "{{.ROOT_DIR}}/.cache/golangci-lint-{{.LINT_VERSION}}/golangci-lint{{exeExt}}"
  VERSION:
    sh: git describe --tags --always --dirty 2>/dev/null || echo unknown

tasks:
  test:
    desc: Run every test, after installing the tools that they use as oracles
    cmds:
      - task: tools:system
      - go test ./...
      - task: test:race
      - task: test:purego
      - task: test:arm64
      - task: test:cuda
      - task: test:install

  test:race:
    desc: Run the short tests of the concurrent packages under the race detector
    cmds:
      - go test -race -short . ./actors/... ./pool/... ./devices/... ./gates/... ./internal/sample ./examples/...

  test:purego:
    desc: Test the build without assembly; plain go test covers each instruction set that the processor has
    cmds:
      - go test -tags purego -short ./gates/... ./internal/sample

  test:arm64:
    desc: Test the NEON kernel under emulation
    platforms: [linux/amd64]
    cmds:
      - |
        if command -v qemu-aarch64 >/dev/null || [ -n "$CI" ]; then
          GOARCH=arm64 go test -exec qemu-aarch64 -short -run 'Evaluator|EveryRoutine' ./gates ./gates/internal/kernel
        else
          echo "skipped: qemu-aarch64 is not installed"
        fi

  test:noise:
    desc: Hold each kernel of the precise set, and the compiler's noisiest gates, to the noise model with 8 keys, and a million selects to their tail bound; about ten minutes
    cmds:
      - go test ./gates -v -timeout 1h -run 'NoiseOfEachOperation|HeavyTail|SwitchNoiseOfAScaledSet' -long
      - go test ./dag -v -timeout 1h -run 'LoudestScaledGates|AdmittedCircuitsRunEncrypted' -noise-keys 8
      - cmd: GOARCH=arm64 go test -exec qemu-aarch64 ./gates -v -timeout 1h -run NoiseOfEachOperation -long
        platforms: [linux/amd64]

  test:install:
    desc: Install from a git URL, a module proxy and an archive, and import the library from another module
    platforms: [linux, darwin]
    cmds:
      - bash tools/test-install.sh

  lint:
    desc: Run go vet and golangci-lint, and check that generated assembly is current
    deps: [tools:lint]
    cmds:
      - go vet ./...
      - '"{{.LINT}}" run ./...'
      - dir=$PWD; cd gates/internal/kernel/gen && go vet ./... && "{{.LINT}}" run --config "$dir/.golangci.yml" ./...
      - task: lint:cuda
      - task: generate:check

  generate:
    desc: Regenerate the assembly kernels
    cmds:
      - go generate ./gates/...

  generate:check:
    desc: Check that the committed assembly is what its generator writes
    cmds:
      - |
        before=$(cat gates/internal/kernel/*_a??64.* | cksum)
        go generate ./gates/...
        if [ "$before" != "$(cat gates/internal/kernel/*_a??64.* | cksum)" ]; then
          echo "the assembly was out of date; commit the regenerated files" >&2
          exit 1
        fi

  tidy:
    desc: Tidy go.mod and go.sum, after adding any modules named as in "task tidy -- MODULE@VERSION"
    cmds:
      - bash tools/tidy.sh {{.CLI_ARGS}}

  release:
    desc: Build archives for Linux, macOS and Windows on amd64 and arm64, and on x86-64 Linux one with CUDA, in dist/
    deps: [tools:nvidia]
    cmds:
      - '{{.WHEEL_HEADERS}}"{{.NVIDIA}}/cuda_runtime/include" go run ./tools/release -version "{{.VERSION}}" -o dist {{.CLI_ARGS}}'

  tools:lint:
    desc: Build the pinned golangci-lint
    status:
      - test -x "{{.LINT}}"
    cmds:
      - GOBIN="{{dir .LINT}}" go install -ldflags=-s github.com/golangci/golangci-lint/v2/cmd/golangci-lint@{{.LINT_VERSION}}

  tools:system:
    desc: Install gcc, Yosys, QEMU and Python where apt allows it; elsewhere tests that need them are skipped
    platforms: [linux]
    cmds:
      - bash tools/install-oracles.sh
