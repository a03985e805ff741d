// Command gen writes the amd64 kernels of package asm. It is a module of its own so that users
// of the library never download avo.
package main

import (
	"flag"
	"log"
	"os"
	"path/filepath"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
)

// gen collects the instructions of one assembly file.
type gen struct {
	*build.Context
	scope string // prefix of labels
}

var files = []struct {
	name string
	emit func(gen)
}{
	{"ball", gen.ballKernels},
	{"center", gen.centerKernels},
	{"filter", gen.filterKernels},
	{"matmul", gen.matMulKernels},
	{"quantize", gen.quantizeKernels},
	{"scan", gen.scanKernels},
	{"sums", gen.sumKernels},
}

func main() {
	// avo registers its own -out on the default flag set.
	flags := flag.NewFlagSet("gen", flag.ExitOnError)
	out := flags.String("out", "..", "folder of package asm")
	if err := flags.Parse(os.Args[1:]); err != nil {
		log.Fatal(err)
	}
	config := printer.Config{Name: "asm/gen", Pkg: "asm"}
	stubs := ir.NewFile()
	for _, file := range files {
		g := gen{Context: build.NewContext()}
		g.ConstraintExpr("!purego")
		file.emit(g)
		code, err := g.Result()
		if err == nil {
			err = pass.Compile.Execute(code)
		}
		if err != nil {
			log.Fatalf("%s: %v", file.name, err)
		}
		write(filepath.Join(*out, file.name+"_amd64.s"), printer.NewGoAsm(config), code)
		stubs.Constraints = code.Constraints
		stubs.Sections = append(stubs.Sections, code.Sections...)
	}
	write(filepath.Join(*out, "stubs_amd64.go"), printer.NewStubs(config), stubs)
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
