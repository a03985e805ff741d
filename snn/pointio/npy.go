package pointio

import (
	"encoding/binary"
	"io"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gosnn/gosnn/internal/npy"
)

// The format is specified in the documentation of numpy.lib.format. The header
// is parsed here because npyio's reader panics on damaged ones, allocates
// whatever they claim, and lacks float16 and version 3.
const npyMaxHeader = 1 << 16

var (
	npyDescr = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:u?['"]([^'"]*)['"]|\[)`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^()]*)\)`)
	npyType  = regexp.MustCompile(`^([<>|=!]?)(?:([a-zA-Z])(\d{1,9})|(.*))$`)
	npySized = regexp.MustCompile(`^(float|int|uint)(8|16|32|64)$`)
	// npyNames has NumPy's other names for a type, with a C long of 64 bits.
	npyNames = map[string]string{
		"b1": "? bool bool_ bool8", "i1": "b byte", "u1": "B ubyte", "i2": "h short", "u2": "H ushort", "i4": "i intc", "u4": "I uintc",
		"i8": "l q p n int int_ int0 intp long longlong", "u8": "L Q P N uint uint0 uintp ulong ulonglong",
		"f2": "e half", "f4": "f single", "f8": "d float float_ double",
	}
)

// npyElement reads any spelling of a type. Without a byte order it is that of nearly every machine, little-endian.
func npyElement(descr string) element {
	t := npyType.FindStringSubmatch(descr)
	if t == nil {
		return element{}
	}
	code := t[2] + t[3]
	if sized := npySized.FindStringSubmatch(t[4]); sized != nil {
		bits, _ := strconv.Atoi(sized[2])
		code = sized[1][:1] + strconv.Itoa(bits/8)
	}
	for plain, names := range npyNames {
		if slices.Contains(strings.Fields(names), t[4]) {
			code = plain
		}
	}
	if code == "" {
		return element{}
	}
	size, _ := strconv.Atoi(code[1:])
	return element{kind: code[0], size: size, bigEndian: t[1] == ">" || t[1] == "!"}
}

func readNPYHeader(r source) (array, error) {
	a, err := readNPYOrStrings(r)
	if err == nil && a.isString() {
		err = fail(ErrFormat, "the array's type is text: save it as floats or integers of up to 64 bits")
	}
	return a, err
}

// readNPYOrStrings also takes a list of strings, each as a row of its characters.
func readNPYOrStrings(r source) (array, error) {
	var start [len(npy.Magic) + 2]byte
	if _, err := io.ReadFull(r, start[:]); err != nil {
		return array{}, cutShort(err, "its header")
	}
	if string(start[:len(npy.Magic)]) != npy.Magic {
		return array{}, fail(ErrFormat, "this is not a .npy file").try(SettingFormat, "to name its format")
	}
	var length [4]byte
	lengthSize := len(length)
	switch version := start[len(npy.Magic)]; version {
	case 1:
		lengthSize = 2
	case 2, 3:
	default:
		return array{}, fail(ErrFormat, "version %d of .npy is not supported", version)
	}
	if _, err := io.ReadFull(r, length[:lengthSize]); err != nil {
		return array{}, cutShort(err, "its header")
	}
	size := binary.LittleEndian.Uint32(length[:])
	if size > npyMaxHeader {
		return array{}, fail(ErrTooLarge, "the header claims %d bytes, more than the limit of %d", size, npyMaxHeader)
	}
	header := make([]byte, size)
	if _, err := io.ReadFull(r, header); err != nil {
		return array{}, cutShort(err, "its header")
	}
	return parseNPYHeader(string(header))
}

func parseNPYHeader(header string) (array, error) {
	descr, order := npyDescr.FindStringSubmatch(header), npyOrder.FindStringSubmatch(header)
	axes := npyShape.FindStringSubmatch(header)
	if descr == nil || order == nil || axes == nil {
		return array{}, fail(ErrFormat, "the .npy header is damaged: %s", quote(header))
	}
	if descr[1] == "" {
		return array{}, fail(ErrFormat, "this is a structured array: save a plain array of numbers")
	}
	a := array{element: npyElement(descr[1])}
	if !a.supported() && !a.isString() {
		return array{}, fail(ErrFormat, "the array's type is %s: save it as floats or integers of up to 64 bits", quote(descr[1]))
	}
	var shape []uint64
	for _, axis := range strings.Fields(strings.ReplaceAll(axes[1], ",", " ")) {
		n, err := strconv.ParseUint(strings.TrimSuffix(axis, "L"), 10, 64) // Python 2 wrote 3L
		if err != nil {
			return array{}, fail(ErrFormat, "the .npy header has the bad shape %s", quote(axes[1]))
		}
		shape = append(shape, n)
	}
	if len(shape) != 1 && len(shape) != 2 {
		return array{}, fail(ErrFormat, "the array has %d axes: reshape it to one row per point", len(shape))
	}
	if a.columnMajor = order[1] == "True" && len(shape) == 2; a.isString() {
		if len(shape) != 1 {
			return array{}, fail(ErrFormat, "the array is a table of text")
		}
		shape, a.size = append(shape, uint64(a.size)), 1+3*oneIf(a.kind == 'U')
	}
	err := a.setShape(shape)
	return a, err
}

// WriteNPY writes row-major data to w as a little-endian NumPy array of the
// given shape, or of one axis if none is given. An int is written as int64.
// It fails with [ErrOption] if w is nil or the shape does not fit the data.
func WriteNPY[T float32 | float64 | int | int32 | int64](w io.Writer, data []T, shape ...int) error {
	if w == nil {
		return fail(ErrOption, "the writer is nil")
	}
	if len(shape) == 0 {
		shape = []int{len(data)}
	}
	const maxAxes = 32 // NumPy's own limit
	count, axes := 1.0, make([]string, len(shape))
	for i, n := range shape {
		count *= float64(n) // cannot wrap round
		axes[i] = strconv.Itoa(n) + ","
	}
	if count != float64(len(data)) || slices.Min(shape) < 0 || len(shape) > maxAxes {
		return fail(ErrOption, "cannot write %s in the shape %v", plural(len(data), "value"), shape)
	}
	tuple := strings.Join(axes, " ")
	if len(shape) > 1 {
		tuple = strings.TrimSuffix(tuple, ",")
	}
	descr, appendValue := npyEncoder[T]()
	buf := slices.Grow(npy.Header("'"+descr+"'", "("+tuple+")"), bufferSize)
	for _, v := range data {
		if len(buf) >= bufferSize {
			if _, err := w.Write(buf); err != nil {
				return err
			}
			buf = buf[:0]
		}
		buf = appendValue(buf, v)
	}
	_, err := w.Write(buf)
	return err
}

func npyEncoder[T float32 | float64 | int | int32 | int64]() (descr string, appendValue func([]byte, T) []byte) {
	le := binary.LittleEndian
	switch reflect.TypeFor[T]().Kind() {
	case reflect.Float32:
		return "<f4", func(b []byte, v T) []byte { return le.AppendUint32(b, math.Float32bits(float32(v))) }
	case reflect.Float64:
		return "<f8", func(b []byte, v T) []byte { return le.AppendUint64(b, math.Float64bits(float64(v))) }
	case reflect.Int32:
		return "<i4", func(b []byte, v T) []byte { return le.AppendUint32(b, uint32(int32(v))) }
	default:
		return "<i8", func(b []byte, v T) []byte { return le.AppendUint64(b, uint64(int64(v))) }
	}
}
