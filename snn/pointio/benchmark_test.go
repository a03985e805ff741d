package pointio_test

import (
	"bytes"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/gosnn/gosnn/snn/pointio"
)

func BenchmarkRead(b *testing.B) {
	const rows, dim = 50_000, 20
	rng := rand.New(rand.NewPCG(1, 2))
	values := make([]float64, rows*dim)
	for i := range values {
		values[i] = rng.Float64() * 255
	}
	run := func(name string, content []byte) {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(content)))
			b.ReportAllocs()
			for b.Loop() {
				if p, err := pointio.Read(bytes.NewReader(content), "", options{}); err != nil || p.Len() != rows {
					b.Fatalf("did not read %d rows: %v", rows, err)
				}
			}
		})
	}
	csv := func(decimals int) (text []byte) {
		for i, v := range values {
			text = append(strconv.AppendFloat(text, v, 'f', decimals, 64), ',')
			if i%dim == dim-1 {
				text[len(text)-1] = '\n'
			}
		}
		return text
	}
	run("csv-integers", csv(0))
	run("csv-5-decimals", csv(5))
	run("csv-17-digits", csv(-1))
	var array bytes.Buffer
	if err := pointio.WriteNPY(&array, values, rows, dim); err != nil {
		b.Fatal(err)
	}
	run("npy", array.Bytes())
}
