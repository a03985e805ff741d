// Command gen writes the assembly of packages kernel and asm. It is a module of its own so that
// users of the library never download avo.
//
// Each amd64 kernel is described once, in the file of its name, for any instruction set of isa.go.
// Those for arm64 are in package neon.
package main

import (
	"flag"
	"log"
	"os"
	"path"
	"path/filepath"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"

	"github.com/gosnn/gosnn/internal/kernel/gen/neon"
)

// gen collects the instructions of one assembly file.
type gen struct {
	*build.Context
	scope string // prefix of labels
}

type file struct {
	name string
	emit func(gen)
}

var packages = map[string][]file{
	"asm": {{"filter", gen.filterKernels}},
	"internal/kernel": {
		{"ball", gen.ballKernels},
		{"center", gen.centerKernels},
		{"compress", gen.compressKernels},
		{"hamming", gen.hammingKernels},
		{"lists", gen.listKernels},
		{"matmul", gen.matMulKernels},
		{"nibbles", gen.nibbleKernels},
		{"partition", gen.partitionKernels},
		{"quantize", gen.quantizeKernels},
		{"scan", gen.scanKernels},
		{"shortlist", gen.shortlistKernels},
		{"sums", gen.sumKernels},
	},
}

func main() {
	// avo registers its own -out on the default flag set.
	flags := flag.NewFlagSet("gen", flag.ExitOnError)
	root := flags.String("out", "../../..", "root folder of the library")
	if err := flags.Parse(os.Args[1:]); err != nil {
		log.Fatal(err)
	}
	for folder, files := range packages {
		generate(filepath.Join(*root, folder), printer.Config{Name: "internal/kernel/gen", Pkg: path.Base(folder)}, files)
	}
	for name, text := range neon.Files() {
		if err := os.WriteFile(filepath.Join(*root, "internal/kernel", name), []byte(text), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

func generate(folder string, config printer.Config, files []file) {
	stubs := ir.NewFile()
	for _, file := range files {
		g := gen{Context: build.NewContext()}
		g.ConstraintExpr("!purego,!noasm")
		file.emit(g)
		code, err := g.Result()
		if err == nil {
			err = pass.Compile.Execute(code)
		}
		if err != nil {
			log.Fatalf("%s: %v", file.name, err)
		}
		write(filepath.Join(folder, file.name+"_amd64.s"), printer.NewGoAsm(config), code)
		stubs.Constraints = code.Constraints
		stubs.Sections = append(stubs.Sections, code.Sections...)
	}
	write(filepath.Join(folder, "stubs_amd64.go"), printer.NewStubs(config), stubs)
}

func write(path string, p printer.Printer, code *ir.File) {
	text, err := p.Print(code)
	if err == nil {
		err = os.WriteFile(path, text, 0o644)
	}
	if err != nil {
		log.Fatal(err)
	}
}
