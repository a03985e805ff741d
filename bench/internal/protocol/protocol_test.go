package protocol

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"
)

func TestLists(t *testing.T) {
	path, want := filepath.Join(t.TempDir(), ListsFile), [][]int{{3, -1}, {}, {7}}
	if err := WriteLists(path, want); err != nil {
		t.Fatal(err)
	}
	if got, err := ReadLists(path); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	if err := os.Truncate(path, 23); err != nil {
		t.Fatal(err)
	}
	if got, err := ReadLists(path); err == nil {
		t.Errorf("a cut file gave %v", got)
	}
}
