package pointio_test

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/gosnn/gosnn/snn/pointio"
)

const places = `Name;Lat;Lon
Oslo;59,91;10,75
Atlantis;;
Lima;-12,05;-77,04
`

func ExampleRead() {
	p, err := pointio.Read(strings.NewReader(places), "places.csv", pointio.Options{
		Columns:        []string{"lat", "lon"},
		IDColumn:       "name",
		SkipIncomplete: true,
	})
	if err != nil {
		log.Fatal(err)
	}
	for i, label := range p.Labels {
		fmt.Println(p.Row(i), label, p.Float64[i*p.Dim:(i+1)*p.Dim])
	}
	// Output:
	// 0 Oslo [59.91 10.75]
	// 2 Lima [-12.05 -77.04]
}

func ExampleNote_Explain() {
	_, err := pointio.Read(strings.NewReader(places), "places.csv", pointio.Options{})
	var e *pointio.Error
	if errors.As(err, &e) {
		flags := map[pointio.Setting]string{pointio.SettingColumns: "--columns"}
		fmt.Println(e.Explain(func(s pointio.Setting) string { return flags[s] }))
	}
	// Output:
	// places.csv: line 2, column 1 (Name): "Oslo" is text; use --columns to choose the coordinates
}

func ExampleWriteNPY() {
	var file bytes.Buffer
	if err := pointio.WriteNPY(&file, []int{1, 2, 3, 4, 5, 6}, 3, 2); err != nil {
		log.Fatal(err)
	}
	p, err := pointio.Read(&file, "", pointio.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Len(), p.Dim, p.Float64)
	// Output: 3 2 [1 2 3 4 5 6]
}
