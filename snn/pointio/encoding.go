package pointio

import (
	"bufio"
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const utf8Mark = "\xef\xbb\xbf"

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16
// also by the zero bytes that ASCII has in it. Otherwise it returns nil.
func wideEncoding(head []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	var little, big int
	for i := 0; i+1 < len(head); i += 2 {
		switch a, b := head[i], head[i+1]; {
		case a == 0 && b == 0:
			return nil
		case b == 0 && !isControl(a):
			little++
		case a == 0 && !isControl(b):
			big++
		}
	}
	switch {
	case little > len(head)/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case big > len(head)/4:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func isControl(c byte) bool { return c < ' ' && c != '\t' && c != '\n' && c != '\r' }

// isText allows a few control characters, as some exports leave them in labels.
// Every vecs file has a zero as its fourth byte.
func isText(head []byte) bool {
	if wideEncoding(head) != nil {
		return true
	}
	controls := 0
	for _, c := range head {
		if isControl(c) {
			controls++
		}
	}
	return controls <= 2+len(head)/16 && (len(head) < 4 || head[3] != 0)
}

// encodingOf returns the marked or named encoding, or nil for UTF-8 or an unknown one.
func encodingOf(head []byte, label string) encoding.Encoding {
	enc := wideEncoding(head[:min(len(head), magicSize)])
	if enc == nil && label != "" {
		enc, _ = htmlindex.Get(label) // validated with the options
	}
	if enc == unicode.UTF8 || bytes.HasPrefix(head, []byte(utf8Mark)) {
		return nil
	}
	return enc
}

// decodeHead is decodeText for the start of a file.
func decodeHead(head []byte, label string) []byte {
	if enc := encodingOf(head, label); enc != nil {
		head, _ = enc.NewDecoder().Bytes(head) // what is invalid is replaced
	}
	return bytes.TrimPrefix(head, []byte(utf8Mark))
}

// decodeText converts to UTF-8 if the encoding is marked or named. Otherwise it
// leaves the bytes as they are, for toUTF8 to mend in the few cells that matter.
func decodeText(src source, label string) (source, error) {
	head, _ := src.Peek(magicSize) // open has reported any error
	if enc := encodingOf(head, label); enc != nil {
		src.Reader = bufio.NewReaderSize(enc.NewDecoder().Reader(src.Reader), bufferSize)
	} else if bytes.HasPrefix(head, []byte(utf8Mark)) {
		_, err := src.Discard(len(utf8Mark))
		return src, err
	}
	return src, nil
}

func isEncoding(label string) bool {
	enc, err := htmlindex.Get(label)
	return err == nil && enc != encoding.Replacement
}

// toUTF8 reads each byte that is not part of valid UTF-8 as Windows-1252.
func toUTF8(cell []byte) (text []byte, guessed bool) {
	if utf8.Valid(cell) {
		return cell, false
	}
	for len(cell) > 0 {
		r, size := utf8.DecodeRune(cell)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(cell[0])
		}
		text, cell = utf8.AppendRune(text, r), cell[size:]
	}
	return text, true
}
