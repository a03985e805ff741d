version: "2"

run:
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocheckcompilerdirectives
    - nilerr
    - nolintlint
    - unconvert
    - usetesting
    - wastedassign
  settings:
    depguard:
      rules:
        # Imports point one way: cmd, bench → snn/* → snn → cblas, lapacke, asm → internal.
        internal:
          files: ["${base-path}/internal/**", "!${base-path}/internal/kernel/gen/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/gosnn/gosnn/internal
            - github.com/klauspost/cpuid
            - gonum.org/v1/gonum
            - gonum.org/v1/netlib
        backends:
          files: ["${base-path}/asm/**", "${base-path}/cblas/**", "${base-path}/lapacke/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/gosnn/gosnn/internal
            - github.com/gosnn/gosnn/cblas
            - gonum.org/v1/gonum
            - gonum.org/v1/netlib
        # Importing snn brings in no file format's, command's or plot's dependencies.
        index:
          files: ["${base-path}/snn/*.go", "${base-path}/snn/internal/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/gosnn/gosnn/internal
            - github.com/gosnn/gosnn/asm
            - github.com/gosnn/gosnn/cblas
            - github.com/gosnn/gosnn/lapacke
            - github.com/gosnn/gosnn/snn/internal
            - gonum.org/v1/gonum
        library:
          files: ["${base-path}/snn/**", "!$test"]
          list-mode: lax
          deny:
            - { pkg: github.com/gosnn/gosnn/cmd, desc: imports point one way }
            - { pkg: github.com/gosnn/gosnn/bench, desc: imports point one way }
        # The engine's layers, from the bottom: data structures, filters, parts and scans, queries.
        structures:
          files: ["${base-path}/snn/internal/{basis,codes,cover,lattice,memory,metric,normalize,order,parallel,rank,split,tree}/**", "!$test"]
          list-mode: lax
          deny:
            - { pkg: github.com/gosnn/gosnn/snn/internal/filter, desc: a higher layer }
            - { pkg: github.com/gosnn/gosnn/snn/internal/part, desc: a higher layer }
            - { pkg: github.com/gosnn/gosnn/snn/internal/scan, desc: a higher layer }
            - { pkg: github.com/gosnn/gosnn/snn/internal/query, desc: a higher layer }
            - { pkg: github.com/gosnn/gosnn/snn/internal/join, desc: a higher layer }
            - { pkg: github.com/gosnn/gosnn/snn/internal/live, desc: a higher layer }
            - { pkg: github.com/gosnn/gosnn/snn/internal/batch, desc: a higher layer }
        filters:
          files: ["${base-path}/snn/internal/filter/**", "!$test"]
          list-mode: lax
          deny:
            - { pkg: github.com/gosnn/gosnn/snn/internal/filter/, desc: another filter or a higher layer }
            - { pkg: github.com/gosnn/gosnn/snn/internal/part, desc: another filter or a higher layer }
            - { pkg: github.com/gosnn/gosnn/snn/internal/scan, desc: another filter or a higher layer }
            - { pkg: github.com/gosnn/gosnn/snn/internal/query, desc: another filter or a higher layer }
            - { pkg: github.com/gosnn/gosnn/snn/internal/join, desc: another filter or a higher layer }
            - { pkg: github.com/gosnn/gosnn/snn/internal/live, desc: another filter or a higher layer }
            - { pkg: github.com/gosnn/gosnn/snn/internal/batch, desc: another filter or a higher layer }
        scans:
          files: ["${base-path}/snn/internal/{scan,query,join,live,batch}/**", "${base-path}/snn/*.go", "${base-path}/snn/dbscan/**", "!$test"]
          list-mode: lax
          deny:
            - { pkg: github.com/gosnn/gosnn/snn/internal/filter/, desc: only package part names the filters }
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
