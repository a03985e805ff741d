package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A cloud has copies, points on a grid that are exactly a radius apart, a chain in order, and a clump.
func cloud(seed uint64, n, dim int, scale float64) []float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	var data []float64
	for i := range n {
		kind, other := random.IntN(10), random.IntN(max(i, 1))
		for j := range dim {
			v := 2*random.Float64() - 1
			switch {
			case kind == 0 && i > 0:
				v = data[other*dim+j] / scale
			case kind == 1:
				v = math.Ceil(v*8)/8 - 1.0/16
			case kind == 2:
				v = float64(i)/float64(n) - 0.4 + float64(j)/64
			case kind < 6:
				v = 0.3 + v*v*v/16
			}
			data = append(data, v*scale)
		}
	}
	return data
}

func sortedLines(text string) string { return strings.Join(slices.Sorted(strings.Lines(text)), "") }

// wantSameAsInMemory runs a command both ways. Only pairs may come in another order.
func wantSameAsInMemory(t *testing.T, line, files, inMemoryFiles string) {
	t.Helper()
	want, got := succeed(t, "", line+" "+inMemoryFiles), succeed(t, "", line+" --work w --memory 8M "+files)
	if strings.HasPrefix(line, "pairs") {
		want.stdout, got.stdout = sortedLines(want.stdout), sortedLines(got.stdout)
	}
	if got.stdout != want.stdout {
		t.Errorf("snn %s: %d bytes with --work differ from the %d without", line, len(got.stdout), len(want.stdout))
	}
	if notes := strings.Split(strings.TrimSpace(want.stderr), "\n"); strings.HasPrefix(line, "d") {
		wantMention(t, got.stderr, notes[len(notes)-1])
	}
	if left, _ := os.ReadDir("w"); len(left) > 0 {
		t.Errorf("snn %s left %v", line, left)
	}
}

func TestWorkEqualsMemory(t *testing.T) {
	for i, c := range []struct {
		flags  string
		dim    int
		scale  float64
		radius float64
	}{
		{"", 3, 1, 0.125}, {"", 2, 1, 0}, {"", 1, 1, 0.002}, {"--float32", 2, 1e20, 5e18}, {"", 2, 1e-300, 5e-302}, {"", 20, 1, 2.2},
		{"--metric manhattan", 3, 1, 0.25}, {"--metric chebyshev --period 2,0,1", 3, 1, 0.125},
		{"--period 0.75", 2, 1, 0.03}, {"--period 1", 12, 1, 0.6}, {"--cell 1,0,0.3,0.9", 2, 3, 0.04},
		{"--cell 1,0,0,7.5,1,0,0.2,-0.4,1.1", 3, 1, 0.1}, {"--cell 1,0,1e6,1", 2, 1, 0.03},
		{"--metric cosine", 3, 1, 0.002}, {"--metric cosine", 12, 1e200, 0.2}, {"--metric angular --method slab", 4, 1, 0.15},
		{"--metric haversine", 2, 90, 400}, {"--metric inner-product", 4, 1, 1.2},
	} {
		if testing.Short() && i%6 != 0 {
			continue
		}
		t.Run(fmt.Sprint(c.flags, c.dim), func(t *testing.T) {
			points, queries := cloud(uint64(i), 1200, c.dim, c.scale), cloud(100, 300, c.dim, c.scale)
			for at := 1; strings.Contains(c.flags, "haversine") && at < len(points); at += 2 {
				points[at] = 3*points[at] + 99 // across the date line
			}
			inFolder(t, map[string]string{"p.npy": npy(t, c.dim, points...), "q.npy": npy(t, c.dim, queries...)})
			radius := fmt.Sprintf(" %v %s", c.radius, c.flags)
			lines := []string{"pairs -r", "dedupe -r", "query --exclude-self --count -r"}
			if !strings.Contains(c.flags, "inner") {
				lines = append(lines, "dbscan --min-points 1 --eps", "dbscan --min-points 4 --eps", "dbscan --min-points 200 --eps")
			}
			for _, line := range lines {
				wantSameAsInMemory(t, line+radius, "p.npy", "p.npy")
			}
			wantSameAsInMemory(t, "query -r"+radius, "p.npy q.npy", "p.npy q.npy")
		})
	}
}

func TestWorkOnHashes(t *testing.T) {
	random, text := rand.New(rand.NewPCG(1, 1)), ""
	for range 900 {
		text += fmt.Sprintf("a%015x\n", uint64(random.IntN(1+random.IntN(60)))*0x1234567890abcd^1<<random.IntN(60))
	}
	inFolder(t, map[string]string{"h.txt": text})
	for _, line := range []string{"pairs -r 0", "pairs -r 2", "dedupe -r 0", "dedupe -r 2", "query -r 1", "query --count -r 20"} {
		wantSameAsInMemory(t, line+" --metric hamming", "h.txt", "h.txt")
	}
}

func TestWorkNumbersAFolderOn(t *testing.T) {
	inFolder(t, nil)
	must(t, os.Mkdir("shards", 0o700))
	whole, data := "name,x,y\n", cloud(1, 1000, 2, 1)
	for shard := range 5 {
		text := []string{"name,x,y\n", "y,name,x\n"}[shard%2]
		for i := shard * 200; i < (shard+1)*200; i++ {
			name, x, y := fmt.Sprintf(`"=p, number %d"`, i), fmt.Sprint(data[2*i]), fmt.Sprint(data[2*i+1])
			if i%37 == 0 || i%200 == 199 {
				y = "NA"
			}
			whole += name + "," + x + "," + y + "\n"
			text += []string{name + "," + x + "," + y, y + "," + name + "," + x}[shard%2] + "\n"
		}
		must(t, os.WriteFile(fmt.Sprintf("shards/part-%d.csv.gz", shard), []byte(gzipped(t, text)), 0o600))
	}
	for name, content := range map[string]string{"_SUCCESS": "not points", "a.csv": "name,x,y\n", "part-2.empty": "", "z.jsonl": ""} {
		must(t, os.WriteFile("shards/"+name, []byte(content), 0o600))
	}
	must(t, os.WriteFile("whole.csv", []byte(whole), 0o600))
	for _, line := range []string{"pairs -r 0.03", "dedupe -r 0.03", "dbscan --eps 0.03", "query -r 0.03", "query --count -r 0.03"} {
		for _, flags := range []string{" --columns x,y", " --id-column name"} {
			wantSameAsInMemory(t, line+" --skip-incomplete"+flags, "shards", "whole.csv")
		}
	}
	wantSameAsInMemory(t, "query -r 0.03 --skip-incomplete --id-column name", "whole.csv shards/", "whole.csv whole.csv")
}

func TestWorkOnOddFiles(t *testing.T) {
	inFolder(t, map[string]string{
		"none.npy": npy[float32](t, 2), "one.npy": npy(t, 2, float32(1), 2), "same.npy": npy(t, 2, make([]float32, 2*700)...),
		"box.xyz": "3\nLattice=\"9 0 0 0 9 0 0 0 9\" Properties=species:S:1:pos:R:3\nH 0.1 0 0\nH 8.9 0 0\nH 4 4 4\n",
	})
	for _, file := range []string{"none.npy", "one.npy", "same.npy", "box.xyz"} {
		for _, line := range []string{"pairs -r 1", "dedupe -r inf", "dbscan --eps 0", "query --count -r 1"} {
			wantSameAsInMemory(t, line, file, file)
		}
	}
}

func TestWorkRefusesBeforeItStarts(t *testing.T) {
	inFolder(t, map[string]string{
		"p.csv": samplePoints, "wide.npy": npy(t, 4000, make([]float32, 8000)...), "zero.csv": "1,1\n0,0\n",
		"columns.npy": strings.Replace(npy(t, 2, make([]float64, 1<<19)...), "False", "True ", 1),
	})
	for line, mention := range map[string]string{
		"dedupe -r 1 --rows p.csv":                           "--rows cannot",
		"pairs --bins 1,2 p.csv":                             "--bins cannot",
		"dbscan --eps 1 --plot p.png p.csv":                  "--plot cannot",
		"dbscan --eps 1 p.csv p.csv":                         "NEW",
		"dbscan --eps 1 --metric inner-product p.csv":        "needs a distance",
		"pairs -r 1 -":                                       "standard input",
		"pairs -r 1 p.csv -o w/snnjob-output":                "own files",
		"pairs -r 1 .":                                       "read whole",
		"pairs -r 1 p.csv -o p.csv":                          "is an input",
		"pairs -r 1 p.csv -o no/such.csv":                    "no/such.csv",
		"pairs -r 1 --memory 1M p.csv":                       "less than 8M",
		"pairs -r 1 --memory 8M wide.npy":                    "M is enough",
		"pairs -r 1 --memory 8M columns.npy":                 "--memory 12M",
		"pairs -r 1 --metric cosine zero.csv":                "row 1 is a zero vector",
		"pairs -r 1 --metric cosine --period 1 wide.npy":     "zero vector",
		"pairs -r 1 --period 1,2,3 p.csv":                    "3 lengths",
		"pairs -r 1 --slurm=--array=1-2 p.csv":               "--array cannot",
		"query -r 1 --exclude-self p.csv p.csv":              "leave out QUERIES",
		"pairs -r 1 --cell 1,1,1,1 p.csv":                    "cell",
		"pairs -r 1 --group-column x --groups same zero.csv": "--group-column cannot",
	} {
		got := execute(t, "", line+" --work w")
		if left, _ := os.ReadDir("w"); got.status == exitSuccess || len(left) > 0 {
			t.Errorf("snn %s: status %d, and left %v", line, got.status, left)
		}
		wantMention(t, got.stderr, mention)
	}
	wantMention(t, execute(t, "", "pairs -r 1 --memory 1G p.csv").stderr, "need --work")

	words := strings.Fields(execute(t, "", "pairs -r 1 --work w --memory 8M wide.npy").stderr)
	succeed(t, "", "pairs -r 1 --work w wide.npy --memory "+words[len(words)-3])
}

func TestWorkResumes(t *testing.T) {
	const line = "dbscan --eps 0.05 p.npy"
	inFolder(t, map[string]string{"p.npy": npy(t, 2, cloud(1, 600, 2, 1)...)})
	want := succeed(t, "", line).stdout
	wantMention(t, succeed(t, "", line+" --work w --plan-only").stdout, "0 of 9 tasks", "stage 3, link: tasks 5-8")
	must(t, os.WriteFile("w/snnjob-notes.txt", []byte("mine"), 0o600))

	wantMention(t, execute(t, "", "job run w 5").stderr, "task 0 has not finished")
	wantMention(t, execute(t, "", "job run w 9").stderr, "0 to 8")
	succeed(t, "", "job run w 0")
	succeed(t, "", "job run w 1-4:2")
	wantMention(t, succeed(t, "", "job status w").stdout, "3 of 9 tasks", "2 finished, 0 started, 0 failed, 2 waiting", "task 5 failed: task 0 has not")

	wantMention(t, execute(t, "", "dbscan --eps 0.06 p.npy --work w").stderr, "it has --eps 0.05, and this command has --eps 0.06")
	wantMention(t, execute(t, "", line+" --metric manhattan --work w").stderr, "no --metric", "--metric manhattan")
	wantMention(t, execute(t, "", "pairs -r 0.05 p.npy --work w").stderr, "dbscan, not pairs")

	// Every byte of a task's file is under a checksum, and so is its name.
	scattered, clustered := "w/snnjob-task-000000", contents(t, "w/snnjob-task-000001")
	for _, damage := range []func(b []byte) []byte{
		func(b []byte) []byte { b[70] ^= 1; return b }, func(b []byte) []byte { b[len(b)/2] ^= 1; return b },
		func(b []byte) []byte { return b[:len(b)-1] }, func([]byte) []byte { return []byte(clustered) },
	} {
		whole := contents(t, scattered)
		must(t, os.WriteFile(scattered, damage([]byte(whole)), 0o600))
		wantMention(t, execute(t, "", "job run w 1-4").stderr+execute(t, "", "job run w 5-8").stderr, "snnjob-task-000000: the file is damaged")
		must(t, os.WriteFile(scattered, []byte(whole), 0o600))
		later, _ := filepath.Glob("w/snnjob-task-00000[2-8]")
		for _, name := range later {
			must(t, os.Remove(name))
		}
	}
	must(t, os.Truncate(scattered, 999))
	wantMention(t, wantOutput(t, "", line+" --work w", want).stderr, "snnjob-task-000000 is damaged", "from 1 finished")
	if left, _ := filepath.Glob("w/*"); len(left) != 1 || contents(t, left[0]) != "mine" {
		t.Errorf("left %v", left)
	}
	wantMention(t, succeed(t, "", "job status w").stdout, "no job")

	succeed(t, "", line+" --work w --plan-only")
	info, err := os.Stat("p.npy")
	must(t, err)
	must(t, os.WriteFile("p.npy", []byte(npy(t, 2, cloud(2, 600, 2, 1)...)), 0o600))
	must(t, os.Chtimes("p.npy", info.ModTime(), info.ModTime()))
	wantMention(t, execute(t, "", line+" --work w").stderr, "p.npy has changed")
	wantMention(t, execute(t, "", "job run w 0").stderr, "p.npy has changed")
	succeed(t, "", "job clean w")
	succeed(t, "", line+" --work w")
}
