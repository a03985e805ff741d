package main

import (
	"fmt"
	"math"
	"os"
	"path"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
)

// availableMemory returns the bytes that this process could still take: the least that the machine, its control
// groups and its own limits allow. Only Linux says; elsewhere there is no limit. It also tells the collector of
// the process's own limits.
func availableMemory() int64 {
	available := int64(math.MaxInt64)
	if free, ok := numberIn("/proc/meminfo", `MemAvailable:\s+`); ok {
		swap, _ := numberIn("/proc/meminfo", `SwapFree:\s+`)
		available = (free + swap) << 10
	}
	groups, _ := os.ReadFile("/proc/self/cgroup") // none, if it cannot be read
	for line := range strings.Lines(string(groups)) {
		root, file := "/sys/fs/cgroup", "memory.max"
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) == 3 && fields[1] == "memory" {
			root, file = "/sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if len(fields) < 3 || fields[1] != "" {
			continue
		}
		for folder := path.Join(root, fields[2]); strings.HasPrefix(folder, root); folder = path.Dir(folder) {
			if limit, ok := numberIn(path.Join(folder, file), `\A`); ok {
				available = min(available, limit)
			}
		}
	}
	for limit, used := range map[string]string{"address space": "VmSize", "data size": "VmData"} {
		if most, ok := numberIn("/proc/self/limits", `Max `+limit+`\s+`); ok {
			taken, _ := numberIn("/proc/self/status", used+`:\s+`)
			// These also count what is reserved and never touched, and the heap reserves an arena at a time.
			const arena = 64 << 20
			room := max(most-taken<<10, 0)
			available = min(available, max(room-arena, room/4)/5*3)
			debug.SetMemoryLimit(min(max(room-arena, arena), debug.SetMemoryLimit(-1))) // or garbage may double the heap
		}
	}
	return available
}

func numberIn(file, before string) (int64, bool) {
	content, _ := os.ReadFile(file) // no number, if it cannot be read
	match := regexp.MustCompile(before + `(\d+)`).FindSubmatch(content)
	if match == nil {
		return 0, false
	}
	number, err := strconv.ParseInt(string(match[1]), 10, 64)
	return number, err == nil
}

// memoryNeed is about the least that a file's points take while they are searched, with their index if they have one.
func memoryNeed(points, coordinates, text int64, indexed bool) int64 {
	if indexed {
		return coordinates*9/4 + 16*points + text
	}
	return coordinates + text
}

// checkMemory refuses a job that needs more than is left.
func (a *app) checkMemory(need int64) error {
	if need <= a.memoryLeft {
		return nil
	}
	return fmt.Errorf("not enough memory: the job needs at least %s, and %s is available; query, pairs, dedupe and dbscan can do with less if given --work DIR",
		formatBytes(need+need/100), formatBytes(a.memoryLeft))
}

func formatBytes(bytes int64) string {
	size, unit := float64(bytes), 0
	for ; size >= 1000; size /= 1000 {
		unit++
	}
	return fmt.Sprintf("%.3g %s", size, []string{"bytes", "kB", "MB", "GB", "TB", "PB", "EB"}[unit])
}
