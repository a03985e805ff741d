# Included by the Makefile. See docs/benchmarking.md.

# More flags for snnbench, as in: make bench BENCH_FLAGS='--workload sift --threads 4'
BENCH_FLAGS ?=
SNNBENCH := bench/out/snnbench

.PHONY: bench bench-full bench-paper bench-beyond bench-compare bench-smoke bench-docs bench-deps $(SNNBENCH)

bench: $(SNNBENCH) ## Compare radius search with the peers, in a few minutes (BENCH_FLAGS)
	$(SNNBENCH) --repeats 3 --out bench/out/quick $(BENCH_FLAGS)

bench-full: $(SNNBENCH) ## Run the suites of docs/performance.md (BENCH_FLAGS)
	$(SNNBENCH) --suite full --slice 25ms --out bench/out/full $(BENCH_FLAGS)

bench-paper: $(SNNBENCH) ## Repeat the paper's experiments (BENCH_FLAGS)
	$(SNNBENCH) --suite paper --repeats 3 --out bench/out/full $(BENCH_FLAGS)

bench-beyond: $(SNNBENCH) ## Time the command with --work, and on a private Slurm cluster (as root; BENCH_FLAGS)
	.ci/slurm $(SNNBENCH) --suite beyond --repeats 1 --slice 10ms --out bench/out/full $(BENCH_FLAGS)

bench-compare: $(SNNBENCH) ## Time the library in turns with that of commit BASE, without the peers (BENCH_FLAGS)
	bench/baseline.sh '$(or $(BASE),$(error name a commit: make bench-compare BASE=main))' bench/out/baseline
	$(SNNBENCH) --baseline bench/out/baseline \
		$(if $(findstring --contender,$(BENCH_FLAGS)),,--contender 'snn*,slab*,pointio') $(BENCH_FLAGS)

bench-smoke: $(SNNBENCH) ## Run the harness on tiny data: it checks answers, and no timing
	$(SNNBENCH) --suite full,paper,beyond --scale 0.005 --repeats 1 --slice 100us --openblas-core inherit \
		--workload 'uniform50,uniform3,lists-uniform3,step-uniform3,pairs-uniform3,cities,blobs,duplicates3,no-data,long-period,drain,csv-4-decimals,isotropic64,lowd-*,wine,bins-*,hashes-64,dedupe,dedupe-uniform3,records-*,planner' \
		--out bench/out/smoke $(BENCH_FLAGS) >bench/out/smoke.txt || { cat bench/out/smoke.txt; exit 1; }
	@sed -n '/^Not run/p' bench/out/smoke.txt
	$(SNNBENCH) docs bench/out/smoke bench/out/smoke

bench-docs: $(SNNBENCH) ## Keep the results in bench/out/full, and write the pages of figures in docs
	$(if $(wildcard bench/out/full/*.json),mkdir -p bench/results && mv bench/out/full/*.json bench/results/)
	$(SNNBENCH) docs bench/results docs

bench-deps: ## Install the Debian packages of the peers, OpenBLAS and Fashion-MNIST
	.ci/apt-install $(BUILD_PACKAGES) $(BENCH_PACKAGES)

$(SNNBENCH):
	go build -buildvcs=auto -o $@ ./bench/cmd/snnbench # the results record the commit
