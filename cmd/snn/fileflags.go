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
	frame              countFlag
	// These are for the second file, in place of columns and idColumn.
	queryColumns  []string
	queryIDColumn string
}

func (f *fileFlags) add(cmd *cobra.Command) {
	set := cmd.Flags()
	inGroup(cmd, columnsGroup, func() {
		set.StringSliceVar(&f.columns, "columns", nil, "`LIST` of coordinate columns: names, numbers from 1, or ranges such as 2-5")
		set.StringVar(&f.idColumn, "id-column", "", "label the output with this `COLUMN` in place of row numbers")
		set.BoolVar(&f.skipIncomplete, "skip-incomplete", false, "drop rows with a missing or non-numeric coordinate, or one that the metric cannot measure")
		f.frame.least = 1
		set.Var(&f.frame, "frame", "read frame `N` of a simulation, or sheet N of a workbook, from 1")
		set.StringVar(&f.format, "format", "", "input format `NAME`, if not detected: "+strings.Join(formats.Names, ", "))
		set.BoolVar(&f.float32, "float32", false, "round the coordinates to float32, for a smaller index")
	})
	inGroup(cmd, textGroup, func() {
		set.BoolVar(&f.header, "header", false, "text starts with column names")
		set.BoolVar(&f.noHeader, "no-header", false, "text starts with data")
		set.Var(&f.delimiter, "delimiter", "`MARK` between cells: comma, semicolon, tab, space or a character")
		set.Var(&f.decimal, "decimal", "decimal `MARK`: point or comma")
		set.Var(&f.skipLines, "skip-lines", "ignore `N` lines at the top of text")
		set.StringVar(&f.encoding, "encoding", "", "text encoding `NAME`, such as windows-1251 or shift_jis")
	})
	cmd.MarkFlagsMutuallyExclusive("header", "no-header")
	completeWith(cmd, "format", formats.Names)
	completeWith(cmd, "delimiter", []string{"comma", "semicolon", "tab", "space"})
	completeWith(cmd, "decimal", []string{"point", "comma"})
	completeNothing(cmd, "columns", "id-column", "frame", "skip-lines", "encoding")
}

func (f *fileFlags) addForQueries(cmd *cobra.Command, file string) {
	inGroup(cmd, columnsGroup, func() {
		cmd.Flags().StringSliceVar(&f.queryColumns, "query-columns", nil, "`LIST` of the coordinate columns of "+file+", if they differ")
		cmd.Flags().StringVar(&f.queryIDColumn, "query-id-column", "", "`COLUMN` with the labels of "+file+", if it differs")
	})
	completeNothing(cmd, "query-columns", "query-id-column")
}

func (f *fileFlags) options() pointio.Options {
	opts := pointio.Options{
		Format:         pointio.Format(strings.ToLower(f.format)),
		Columns:        f.columns,
		IDColumn:       f.idColumn,
		SkipIncomplete: f.skipIncomplete,
		Frame:          f.frame.value,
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
	pointio.SettingFrame:          "--frame",
	pointio.SettingHeader:         "--header (or --no-header)",
	pointio.SettingDelimiter:      "--delimiter",
	pointio.SettingDecimal:        "--decimal",
	pointio.SettingSkipLines:      "--skip-lines",
	pointio.SettingEncoding:       "--encoding",
}

func flagFor(s pointio.Setting) string { return settingFlags[s] }

// queryFlagFor suggests the flags for the second file's own columns too.
func queryFlagFor(s pointio.Setting) string {
	if s == pointio.SettingColumns || s == pointio.SettingIDColumn {
		return flagFor(s) + " (or --query" + flagFor(s)[1:] + ")"
	}
	return flagFor(s)
}

// inFlagTerms makes an error of pointio suggest flags rather than fields.
func inFlagTerms(err error, ofQueries bool) error {
	var e *pointio.Error
	if !errors.As(err, &e) {
		return err
	}
	explained := errors.New(e.Explain(flagFor))
	if ofQueries && errors.Is(err, pointio.ErrColumns) {
		explained = errors.New(e.Explain(queryFlagFor))
	}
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

func (m *markFlag) String() string { return strings.Trim(string(rune(*m)), "\x00") }
func (m *markFlag) Type() string   { return "mark" }
