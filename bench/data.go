package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

// dataPath finds a file of a data set in --data, or in the set's folder below it.
func (h *harness) dataPath(set, name string) string {
	if info, err := os.Stat(filepath.Join(h.data, set)); err == nil && info.IsDir() {
		return filepath.Join(h.data, set, name)
	}
	return filepath.Join(h.data, name)
}

func readText(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if data, err = text.Decode(data); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}

// loadFlowers reads iris.csv: an optional header, then four lengths in centimetres and the species.
func loadFlowers(h *harness) (flowers []flower, source string, err error) {
	if h.data == "" {
		return list(150, func(i int) flower {
			f := flower{virginica: i%3 == 2}
			for j := range f.features {
				f.features[j] = int64(20 + 5*j + 8*(i%3) + h.rng.IntN(15))
			}
			return f
		}), "seeded data", nil
	}
	path := h.dataPath("iris", "iris.csv")
	data, err := readText(path)
	if err != nil {
		return nil, "", err
	}
	reader := csv.NewReader(bytes.NewReader(data))
	reader.FieldsPerRecord = 5
	records, err := reader.ReadAll()
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", path, err)
	}
	length := func(field string) (float64, error) { return strconv.ParseFloat(strings.TrimSpace(field), 64) }
	isNumber := func(field string) bool {
		_, err := length(field)
		return err == nil
	}
	for i, record := range records {
		if i == 0 && !slices.ContainsFunc(record, isNumber) {
			continue
		}
		f := flower{virginica: strings.Contains(strings.ToLower(record[4]), "virginica")}
		for j := range f.features {
			cm, err := length(record[j])
			if err != nil || !(cm >= 0 && cm <= 100) {
				return nil, "", fmt.Errorf("%s: row %d: %s is not a length in centimetres", path, i+1, text.Quote(record[j]))
			}
			f.features[j] = int64(math.Round(cm * 10))
		}
		flowers = append(flowers, f)
	}
	if flowers == nil {
		return nil, "", fmt.Errorf("%s has no rows", path)
	}
	return flowers, "Fisher's Iris data", nil
}

// readIntegers reads a file of exactly count integers, one on each line.
func readIntegers(path string, count int) ([]int, error) {
	data, err := readText(path)
	if err != nil {
		return nil, err
	}
	var values []int
	for i, line := range strings.Split(string(data), "\n") {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		v, err := strconv.Atoi(line)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %s is not an integer", path, i+1, text.Quote(line))
		}
		values = append(values, v)
	}
	if len(values) != count {
		return nil, fmt.Errorf("%s has %d integers, want %d", path, len(values), count)
	}
	return values, nil
}

// loadMNIST reads the FHE-DiNN model and its test images; docs/benchmarks.md gives the layout.
func loadMNIST(h *harness) (model network, images []image, real bool, err error) {
	const firstLayer, imageBytes = pixels * hiddenUnits, pixels / 8
	random := func(int) int { return int(math.Round(3 * h.rng.NormFloat64())) }
	weights, biases := list(firstLayer+hiddenUnits*digits, random), list(hiddenUnits+digits, random)
	packed := list(100*imageBytes, func(int) byte { return byte(h.rng.Uint32()) })
	labels := make([]int, 100)
	if real = h.data != ""; real {
		path := h.dataPath("dinn", "img_test.bits")
		if packed, err = os.ReadFile(path); err == nil && (len(packed) == 0 || len(packed)%imageBytes != 0) {
			err = fmt.Errorf("%s is not a whole number of %d-byte images", path, imageBytes)
		}
		if err == nil {
			labels, err = readIntegers(h.dataPath("dinn", "txt_labels.txt"), len(packed)/imageBytes)
		}
		if err == nil {
			weights, err = readIntegers(h.dataPath("dinn", "txt_weights.txt"), len(weights))
		}
		if err == nil {
			biases, err = readIntegers(h.dataPath("dinn", "txt_biases.txt"), len(biases))
		}
		if err != nil {
			return model, nil, real, err
		}
	}
	model = network{
		w1: slices.Collect(slices.Chunk(weights[:firstLayer], hiddenUnits)), b1: biases[:hiddenUnits],
		w2: slices.Collect(slices.Chunk(weights[firstLayer:], digits)), b2: biases[hiddenUnits:],
	}
	return model, list(len(labels), func(i int) image {
		return image{list(pixels, func(p int) bool { return packed[i*imageBytes+p/8]<<(p%8)&0x80 != 0 }), labels[i]}
	}), real, nil
}
