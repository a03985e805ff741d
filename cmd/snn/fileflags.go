package main

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/snn/pointio"
)

// fileFlags say how to read POINTS and QUERIES alike.
type fileFlags struct {
	columns            []string
	idColumn           string
	skipIncomplete     bool
	format             string
	header, noHeader   bool
	delimiter, decimal markFlag
	skipLines          countFlag
	encoding           string
	float32            bool
}

func (f *fileFlags) add(cmd *cobra.Command) {
	set := cmd.Flags()
	set.StringSliceVar(&f.columns, "columns", nil, "`LIST` of coordinate columns: names, numbers from 1, or ranges such as 2-5")
	set.StringVar(&f.idColumn, "id-column", "", "label the output with this `COLUMN` in place of row numbers")
	set.BoolVar(&f.skipIncomplete, "skip-incomplete", false, "drop rows with a missing or non-numeric coordinate")
	set.StringVar(&f.format, "format", "", "input format `NAME`, if not detected: "+strings.Join(formats.Names, ", "))
	set.BoolVar(&f.header, "header", false, "text starts with column names")
	set.BoolVar(&f.noHeader, "no-header", false, "text starts with data")
	set.Var(&f.delimiter, "delimiter", "`MARK` between cells: comma, semicolon, tab, space or a character")
	set.Var(&f.decimal, "decimal", "decimal `MARK`: point or comma")
	set.Var(&f.skipLines, "skip-lines", "ignore `N` lines at the top of text")
	set.StringVar(&f.encoding, "encoding", "", "text encoding `NAME`, such as windows-1251 or shift_jis")
	set.BoolVar(&f.float32, "float32", false, "round the coordinates to float32, for a smaller index")
	cmd.MarkFlagsMutuallyExclusive("header", "no-header")
	completeWith(cmd, "format", formats.Names)
	completeWith(cmd, "delimiter", []string{"comma", "semicolon", "tab", "space"})
	completeWith(cmd, "decimal", []string{"point", "comma"})
	completeNothing(cmd, "columns", "id-column", "skip-lines", "encoding")
}

func (f *fileFlags) options() pointio.Options {
	opts := pointio.Options{
		Format:         pointio.Format(strings.ToLower(f.format)),
		Columns:        f.columns,
		IDColumn:       f.idColumn,
		SkipIncomplete: f.skipIncomplete,
		Delimiter:      rune(f.delimiter),
		Decimal:        rune(f.decimal),
		SkipLines:      f.skipLines.value,
		Encoding:       f.encoding,
	}
	if f.header {
		opts.Header = pointio.HeaderPresent
	} else if f.noHeader {
		opts.Header = pointio.HeaderAbsent
	}
	return opts
}

var settingFlags = map[pointio.Setting]string{
	pointio.SettingFormat:         "--format",
	pointio.SettingColumns:        "--columns",
	pointio.SettingIDColumn:       "--id-column",
	pointio.SettingSkipIncomplete: "--skip-incomplete",
	pointio.SettingHeader:         "--header (or --no-header)",
	pointio.SettingDelimiter:      "--delimiter",
	pointio.SettingDecimal:        "--decimal",
	pointio.SettingSkipLines:      "--skip-lines",
	pointio.SettingEncoding:       "--encoding",
}

func flagFor(s pointio.Setting) string { return settingFlags[s] }

// inFlagTerms makes an error of pointio suggest flags rather than fields.
func inFlagTerms(err error) error {
	var e *pointio.Error
	if !errors.As(err, &e) {
		return err
	}
	explained := errors.New(e.Explain(flagFor))
	if errors.Is(err, pointio.ErrOption) {
		return usageError{explained}
	}
	return explained
}

// markFlag is one character, or a name for one that shells make awkward.
type markFlag rune

var markNames = map[string]markFlag{"comma": ',', "point": '.', "semicolon": ';', "space": ' ', "tab": '\t', `\t`: '\t'}

func (m *markFlag) Set(text string) error {
	if mark, ok := markNames[strings.ToLower(text)]; ok {
		*m = mark
		return nil
	}
	if utf8.RuneCountInString(text) != 1 {
		return errors.New("want one character, or comma, point, semicolon, space or tab")
	}
	*m = markFlag([]rune(text)[0])
	return nil
}

func (m *markFlag) String() string { return "" }
func (m *markFlag) Type() string   { return "mark" }
