package sample

import (
	"crypto/aes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMasksFollowTheSpecification(t *testing.T) {
	seed := Seed{1, 2, 3, 31: 4}
	got := []uint32{1: 99, 1026: 0} // old contents must not matter
	NewMasks(seed).Fill(got, KeySwitchKey, 0x0a0b0c)

	block, err := aes.NewCipher(seed[:])
	if err != nil {
		t.Fatal(err)
	}
	for i, word := range got {
		counter := []byte{0, 0, 0, 2, 0, 0, 0, 0, 0, 0x0a, 0x0b, 0x0c, 0, 0, byte(i / 4 >> 8), byte(i / 4)}
		block.Encrypt(counter, counter)
		if want := binary.LittleEndian.Uint32(counter[i%4*4:]); word != want {
			t.Fatalf("word %d is %#x, want %#x", i, word, want)
		}
	}
}

func TestStreamsShareNothing(t *testing.T) {
	seen := map[[4]uint32]bool{}
	for _, seed := range []Seed{{}, NewSeed(), NewSeed()} {
		for domain := BootstrapKey; domain <= Rerandomization; domain++ {
			for index := range 3 {
				mask, noise := make([]uint32, 16), make([]uint32, 16)
				NewMasks(seed).Fill(mask, domain, index)
				NewSecrets(seed, domain, index).AddNoise(noise, 0x1p-6)
				for block := range slices.Chunk(slices.Concat(mask, noise), 4) {
					if seen[[4]uint32(block)] {
						t.Fatalf("domain %d, index %d repeats another stream", domain, index)
					}
					seen[[4]uint32(block)] = true
				}
			}
		}
	}
}

func TestNormalPairMatchesPackageMath(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for i := range 20000 {
		radiusBits, angleBits := random.Uint64()>>(i%65), random.Uint64()
		radius := math.Sqrt(-2 * math.Log(float64(radiusBits>>2|1)/(1<<62)))
		wantY, wantX := math.Sincos(float64(int64(angleBits)) / (1 << 63) * math.Pi / 4)
		if angleBits&1 != 0 {
			wantX, wantY = wantY, wantX
		}
		if angleBits&2 != 0 {
			radius = -radius
		}
		if x, y := normalPair(radiusBits, angleBits); !(math.Hypot(x-radius*wantX, y-radius*wantY) < 1e-13) {
			t.Fatalf("normalPair(%#x, %#x) = %g, %g; want %g, %g", radiusBits, angleBits, x, y, radius*wantX, radius*wantY)
		}
	}
	if x, y := normalPair(math.MaxUint64, 0); x != 0 || y != 0 {
		t.Errorf("the smallest radius gives %g, %g", x, y)
	}
}

// A narrow deviation, as the GLWE noise has, shows any fault in the rounding.
func TestNoiseIsARoundedNormal(t *testing.T) {
	const deviation, count = 4, 1<<19 + 1
	noise := make([]uint32, count)
	NewSecrets(Seed{7}, Input, 0).AddNoise(noise, deviation*0x1p-32)
	histogram, neighbours := map[int32]float64{}, 0.0
	for i, word := range noise {
		histogram[int32(word)]++
		neighbours += float64(int32(word) * int32(noise[(i+1)%count]))
	}
	for value := int32(-30); value <= 30; value++ {
		scale := deviation * math.Sqrt2
		want := count * (math.Erf((float64(value)+0.5)/scale) - math.Erf((float64(value)-0.5)/scale)) / 2
		if math.Abs(histogram[value]-want) > 4.5*math.Sqrt(want)+1 {
			t.Errorf("%d was drawn %g times, want about %.0f", value, histogram[value], want)
		}
	}
	if z := neighbours / (deviation * deviation * math.Sqrt(count)); math.Abs(z) > 4.5 {
		t.Errorf("neighbouring samples are correlated, by %.1f standard errors", z)
	}
}

func TestBitsAreBalanced(t *testing.T) {
	ones := 0
	for _, bit := range NewSecrets(Seed{8}, SecretKey, 0).Bits(40000) {
		ones += int(bit)
	}
	if ones < 19500 || ones > 20500 {
		t.Errorf("40000 bits sum to %d", ones)
	}
}

func TestMasksMatchTheStandardLibrary(t *testing.T) {
	for words := range 300 {
		seed, index := Seed{byte(words), 0xff, 31: byte(words * 7)}, words*0x01020304
		if words == 299 {
			words = 5000 // past a carry in the count
		}
		got, want := make([]uint32, words+1), make([]uint32, words+1)
		NewMasks(seed).Fill(got[:words], WideKey, index&math.MaxInt32)
		portableMasks(seed).Fill(want[:words], WideKey, index&math.MaxInt32)
		if !slices.Equal(got, want) {
			t.Fatalf("masks of %d words differ", words)
		}
	}
}

func BenchmarkMask(b *testing.B) {
	for name, expand := range map[string]func(Seed) Masks{"best": NewMasks, "portable": portableMasks} {
		b.Run(name, func(b *testing.B) {
			for mask := make([]uint32, 2048); b.Loop(); {
				expand(Seed{}).Fill(mask, Input, 1)
			}
		})
	}
}
