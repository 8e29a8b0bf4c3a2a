package store

import (
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

const canMap = !raceDetector

func remap(old []byte, size int) (mapping []byte, err error) {
	if old != nil {
		return unix.Mremap(old, size, unix.MREMAP_MAYMOVE)
	}
	if mapping, err = unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE); err == nil {
		// Huge pages only save time, so a refusal does no harm.
		_ = unix.Madvise(mapping, unix.MADV_HUGEPAGE)
	}
	return mapping, err
}

func unmap(mapping []byte) { _ = unix.Munmap(mapping) }

// availableMemory is the machine's free memory, or a container's limit if less.
func availableMemory() int64 {
	available := int64(4 << 30)
	if kilobytes, err := strconv.ParseInt(wordAfter("/proc/meminfo", "MemAvailable:"), 10, 64); err == nil {
		available = kilobytes << 10
	}
	limits := []string{"/sys/fs/cgroup/memory/memory.limit_in_bytes", "/sys/fs/cgroup/memory.max"}
	for group := wordAfter("/proc/self/cgroup", "0::"); len(group) > 1; group = path.Dir(group) {
		limits = append(limits, path.Join("/sys/fs/cgroup", group, "memory.max"))
	}
	for _, file := range limits {
		if limit, err := strconv.ParseInt(wordAfter(file, ""), 10, 64); err == nil {
			available = min(available, limit)
		}
	}
	return available
}

func wordAfter(file, label string) string {
	text, _ := os.ReadFile(file)
	_, rest, _ := strings.Cut(string(text), label)
	for word := range strings.FieldsSeq(rest) {
		return word
	}
	return ""
}
