package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gosnn/gosnn/internal/formats"
)

// converter makes cells of one type's values, as "Parquet Logical Type Definitions" specifies them.
type converter struct {
	convert               func(parquet.Value) formats.Cell
	numeric, single, word bool
}

func numbers(single bool, number func(parquet.Value) float64) converter {
	return converter{numeric: true, single: single, convert: func(v parquet.Value) formats.Cell {
		return formats.Cell{Kind: formats.Number, Number: number(v), Single: single}
	}}
}

func texts(kind formats.Kind, appendText func([]byte, parquet.Value) []byte) converter {
	text := []byte{}
	return converter{convert: func(v parquet.Value) formats.Cell {
		text = appendText(text[:0], v)
		return formats.Cell{Kind: kind, Text: text}
	}}
}

func times(layout string, at func(parquet.Value) time.Time) converter {
	return texts(formats.Text, func(dst []byte, v parquet.Value) []byte { return at(v).UTC().AppendFormat(dst, layout) })
}

const localTime = "2006-01-02T15:04:05.999999999"

func converterOf(t parquet.Type) converter {
	logical := t.LogicalType()
	if logical == nil {
		logical = new(format.LogicalType)
	}
	switch kind := t.Kind(); {
	case logical.Decimal != nil:
		return decimals(kind, logical.Decimal.Scale)
	case logical.Date != nil:
		return times(time.DateOnly, func(v parquet.Value) time.Time { return time.Unix(int64(v.Int32())*86400, 0) })
	case logical.Timestamp != nil:
		return timestamps(logical.Timestamp)
	case logical.Float16 != nil:
		return numbers(true, func(v parquet.Value) float64 {
			return float64(formats.FromFloat16(binary.LittleEndian.Uint16(v.ByteArray())))
		})
	case kind == parquet.Float:
		return numbers(true, func(v parquet.Value) float64 { return float64(v.Float()) })
	case kind == parquet.Double:
		return numbers(false, parquet.Value.Double)
	case kind == parquet.Int32 && logical.Integer != nil && !logical.Integer.IsSigned:
		return numbers(logical.Integer.BitWidth <= 16, func(v parquet.Value) float64 { return float64(v.Uint32()) })
	case kind == parquet.Int32:
		return numbers(logical.Integer != nil && logical.Integer.BitWidth <= 16, func(v parquet.Value) float64 { return float64(v.Int32()) })
	case kind == parquet.Int64:
		return words(logical.Integer != nil && !logical.Integer.IsSigned)
	case kind == parquet.Boolean:
		return texts(formats.Literal, func(dst []byte, v parquet.Value) []byte { return strconv.AppendBool(dst, v.Boolean()) })
	case kind == parquet.Int96: // nanoseconds and a Julian day, as Spark writes times
		return times(localTime, func(v parquet.Value) time.Time {
			const unixEpoch = 2440588
			parts := v.Int96()
			return time.Unix((int64(parts[2])-unixEpoch)*86400, int64(parts[1])<<32|int64(parts[0]))
		})
	case logical.UTF8 != nil || logical.Enum != nil || logical.Json != nil:
		return texts(formats.Text, func(dst []byte, v parquet.Value) []byte { return append(dst, v.ByteArray()...) })
	}
	return texts(formats.Text, func(dst []byte, v parquet.Value) []byte { return hex.AppendEncode(dst, v.ByteArray()) })
}

func words(unsigned bool) converter {
	var text []byte
	return converter{numeric: true, word: true, convert: func(v parquet.Value) formats.Cell {
		if unsigned {
			text = strconv.AppendUint(text[:0], v.Uint64(), 10)
			return formats.Cell{Kind: formats.Number, Number: float64(v.Uint64()), Text: text}
		}
		text = strconv.AppendInt(text[:0], v.Int64(), 10)
		return formats.Cell{Kind: formats.Number, Number: float64(v.Int64()), Text: text}
	}}
}

func decimals(kind parquet.Kind, scale int32) converter {
	const mostDigits = 400
	digits := int(min(max(scale, 0), mostDigits))
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(digits)), nil)
	return converter{numeric: true, convert: func(v parquet.Value) formats.Cell {
		whole := new(big.Int)
		switch kind {
		case parquet.Int32:
			whole.SetInt64(int64(v.Int32()))
		case parquet.Int64:
			whole.SetInt64(v.Int64())
		default: // big-endian two's complement
			if raw := v.ByteArray(); whole.SetBytes(raw).BitLen() == 8*len(raw) && len(raw) > 0 {
				whole.Sub(whole, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
			}
		}
		exact := new(big.Rat).SetFrac(whole, unit)
		number, _ := exact.Float64()
		return formats.Cell{Kind: formats.Number, Number: number, Text: []byte(exact.FloatString(digits))}
	}}
}

func timestamps(t *format.TimestampType) converter {
	layout, perSecond := localTime, int64(1e9)
	if t.IsAdjustedToUTC {
		layout += "Z"
	}
	if t.Unit.Millis != nil {
		perSecond = 1e3
	} else if t.Unit.Micros != nil {
		perSecond = 1e6
	}
	return times(layout, func(v parquet.Value) time.Time {
		return time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*(1e9/perSecond))
	})
}
