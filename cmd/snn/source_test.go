package main

import (
	"strings"
	"testing"
)

// reading is a file on standard input, the output for it, and part of a note.
type reading struct{ file, want, note string }

func checkReadings(t *testing.T, line string, readings []reading) {
	t.Helper()
	for _, r := range readings {
		wantMention(t, wantOutput(t, lines(r.file), line, lines(r.want)).stderr, r.note)
	}
}

func wantRefusal(t *testing.T, file, line, mention string) {
	t.Helper()
	if got := execute(t, lines(file), line); got.status == exitSuccess || !strings.Contains(got.stderr, mention) {
		t.Errorf("snn %s on %s: %+v", line, file, got)
	}
}

func TestLabelsMayStartLikeComments(t *testing.T) {
	inFolder(t, nil)
	const titles = `title,emb|Intro,"[1, 0]"|# Getting started,"[0, 1]"|% of revenue,"[1, 1]"`
	const written = `title,emb|Intro,"[1, 0]"|"# Getting started","[0, 1]"|% of revenue,"[1, 1]"`
	checkReadings(t, "dedupe -r 0 --rows -", []reading{
		{titles, written, "2 rows starting with a comment mark"},
		{`title,emb|# A,"[1, 0]"|# B,"[0, 1]"`, `title,emb|"# A","[1, 0]"|"# B","[0, 1]"`, "as data"},
		{"1,2,3|# 4,5,6|7,8,9", "1,2,3|7,8,9", "1 comment line"},
	})
	checkReadings(t, "dedupe -r 0 --rows --columns 2,3 -", []reading{
		{"name,x,y,n|% Arabica,3,4,|b,1,2,5|# so, far, so, good", "name,x,y,n|b,1,2,5", "comment line"},
		{`name,x,y|"% Arabica",3,4|# Paris,5,6`, "name,x,y|% Arabica,3,4", "1 comment line"},
	})
	succeed(t, lines(titles), "dedupe -r 0 --rows - -o t.xlsx")
	wantOutput(t, "", "dedupe -r 0 --rows t.xlsx", lines(written))
}

func TestWhichColumnsAreThePlace(t *testing.T) {
	const line, near = "query -r 880 --count --metric haversine -", "query,count|0,2|1,2"
	for _, names := range []string{"reclong,reclat", "gpslon,gpslat", "LONDD,LATDD", "east,north", "经度,纬度"} {
		checkReadings(t, line, []reading{{names + "|2.35,48.86|13.4,52.52", near, "took latitude from column 2"}})
	}
	checkReadings(t, line, []reading{
		{"# lon lat|2.35 48.86|13.4 52.52", near, "took latitude from column 2"},
		{"48.86,2.35|52.52,13.4", near, "warning: assumed that column 1 is latitude"},
		{"# long trip|48.86 2.35|52.52 13.4", near, "warning: assumed"},
	})
	const rows = "|2.35,48.86,0,0|13.4,52.52,50,50"
	for _, names := range []string{
		"ra,dec,ra_error,dec_error", "longitude,latitude,lat_err,lon_err", "longitude,latitude,long_name,n", "RAJ2000,DEJ2000,e_RAJ2000,e_DEJ2000",
		"lon,lat,dest_lat,dest_lon", "stop_lon,stop_lat,long_term,n", "Long (°E),Lat (°N),east,north", "site_lon,lat,a,b", "Right Ascension,Declination,a,b",
	} {
		checkReadings(t, line, []reading{{names + rows, near, "took latitude from column 2"}})
	}
	for _, names := range []string{
		"X,Y,lat_err,lon_err", "a,lat,route_long_name,b", "a,lat,long_term,b", "a,pickup_lat,dropoff_lon,b", "a,startlat,endlon,b", "lon1,lat1,lon2,lat2",
	} {
		wantRefusal(t, names+rows, line, "--columns")
	}
}

func TestHashesWithoutLetters(t *testing.T) {
	inFolder(t, nil)
	const line = "dedupe --metric hamming -r 0 --rows -"
	wantRefusal(t, "f,h|a,9223372036854775807|b,9223372036854775808", line, "decimal")
	wantRefusal(t, `{"h":"9223372036854775807"}|{"h":"19223372036854775808"}`, line, "decimal")
	wantMention(t, succeed(t, lines("f,h|a,1234567890123459|b,1234567890123460"), line+" -o h.parquet").stderr, "none has a letter")
	succeed(t, contents(t, "h.parquet"), line+" -o h.jsonl")
	wantMention(t, contents(t, "h.jsonl"), `"h":"1234567890123459"`)
	if got := succeed(t, lines("f,h|a,1234567890123459|b,123456789012346a"), line); strings.Contains(got.stderr, "warning") {
		t.Error(got.stderr)
	}
}

func TestQuotesThatMayBeText(t *testing.T) {
	checkReadings(t, "dedupe -r 0 --columns x,y -", []reading{
		{`name,x,y|"A,0,0|b,1,0|c",2,0|d,3,0`, "point,representative|0,0|1,1", "line 2: warning"},
		{`x,y,name|0,0,"A|2,0,c"|3,0,d`, "point,representative|0,0|1,1", "stray quotes"},
	})
	if got := succeed(t, lines(`name,x,y|"Flat 1, High St, Ely|UK",2,0`), "dedupe -r 0 --columns x,y -"); strings.Contains(got.stderr, "warning") {
		t.Error(got.stderr)
	}
	checkReadings(t, "dedupe -r 0 --id-column 1 -", []reading{{`a 1 2|"" 3 4`, `point,representative|a,a|"""""",""""""`, ""}})
}

func TestRowsOfScans(t *testing.T) {
	const pcd = "FIELDS x y z _ rgb\nSIZE 1 1 1 1 4\nTYPE U U U U F\nCOUNT 1 1 1 2 1\nPOINTS 1\nDATA binary\n\x01\x02\x03\x00\x00\x40\x80\xff\xff"
	wantOutput(t, pcd, "dedupe -r 0 --rows -", lines("x,y,z,rgb|1,2,3,4294934592"))
	wantOutput(t, lines("v 1 2 3|v 4 5 6"), "dedupe -r 0 --rows -", lines("x,y,z|1,2,3|4,5,6"))
}

func TestQueriesThatDoNotLineUp(t *testing.T) {
	inFolder(t, map[string]string{"xy.csv": lines("x,y|5,40"), "yx.csv": lines("y,x|40,5"), "uv.csv": lines("u,v|40,5"), "g.csv": lines("x,g|0,1")})
	const position, found = `{"type":"Point","coordinates":[5,40]}`, "query,neighbor,distance|0,0,0"
	for file, note := range map[string]string{"xy.csv": "position's x", "yx.csv": "", "uv.csv": "--query-columns) with longitude,latitude"} {
		checkReadings(t, "nearest -k 1 "+file+" -", []reading{{position, found, note}})
	}
	checkReadings(t, "query -r 1 --count --group-column g --groups same g.csv -", []reading{{"x,g|0,1.0", "query,count|0,0", `none of its groups, such as "1.0"`}})
}

func TestJSONAsPeopleHaveIt(t *testing.T) {
	inFolder(t, nil)
	const nested = `{"n":"a","loc":{"lon":13.4,"lat":52.5,"of":{"id":7}}}|{"n":"b","loc":{"lat":48.86,"lon":2.35,"of":{"id":8}}}`
	checkReadings(t, "query -r 880 --count --metric haversine --columns loc.lat,LOC.lon --id-column loc.of.id -", []reading{{nested, "query,count|7,2|8,2", ""}})
	succeed(t, lines(nested), "dedupe -r 0 --rows --columns loc.lat,loc.lon - -o out.jsonl")
	if got := contents(t, "out.jsonl"); got != lines(nested) {
		t.Errorf("the rows are %s", got)
	}
	wantRefusal(t, nested, "dedupe -r 0 --columns loc -", `"loc.lon"`)
	checkReadings(t, "dedupe -r 0 --rows --columns x -", []reading{
		{`# made today|{"x":1}|// and|{"x":2}`, "x|1|2", "line 1: ignored 2 comment lines"},
		{"```json|" + `[{"x":1},{"x":2}]` + "|```", "x|1|2", "ignored 2"},
	})
}

func TestImagesWithoutACell(t *testing.T) {
	checkReadings(t, "pairs -r 3 --images -", []reading{{"2|water|O 0 0 0|H 1 0 0", "first,second,distance,shift_a,shift_b,shift_c|0,1,1,0,0,0", "no periodic cell"}})
	wantRefusal(t, "0,0|1,0", "pairs -r 3 --images -", "leave out --images")
}
