package values

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/arctyrex/arctyrex/dag"
)

// Spreadsheets write numbers as their locale shows them. These patterns apply to
// a number without its sign.
var (
	// 1,234 is a thousand in London, and a little over one in Berlin.
	eitherWay = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	// Each spelling has the whole part and the rest as its groups.
	spellings = []struct {
		mark    byte // the decimal mark that it shows, if any
		pattern *regexp.Regexp
	}{
		{'.', regexp.MustCompile(`^(\d*)\.(\d+(?:[eE][-+]?\d+)?)$`)},
		{',', regexp.MustCompile(`^(\d*),(\d+(?:[eE][-+]?\d+)?)$`)},
		{'.', regexp.MustCompile(`^([1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?$`)},
		{',', regexp.MustCompile(`^([1-9]\d{0,2}(?:\.\d{3})+)(?:,(\d+))?$`)},
		{0, regexp.MustCompile(`^([1-9]\d{0,2}(?:[ \x{a0}\x{202f}\x{2009}'’]\d{3})+)(?:[.,](\d+))?$`)},
	}
	// A spreadsheet shows a long number as 1.23457E+18, and saves what it shows.
	shortened = regexp.MustCompile(`^\d(?:\.\d+)?E\+\d\d+$`)
)

// longestSpelling keeps the patterns away from long cells, which no locale formats.
const longestSpelling = 64

// isWord reports whether a cell holds something other than a number.
func isWord(c cell) bool {
	return c.text != "" && (strings.Trim(c.text, "0123456789+-.,eE") != "" || !strings.ContainsAny(c.text, "0123456789"))
}

// respell writes an unsigned number as JSON would, and returns the decimal mark
// that it showed. It leaves anything else as it is.
func respell(number string) (plain string, mark byte) {
	for _, s := range spellings {
		if parts := s.pattern.FindStringSubmatch(number); parts != nil {
			whole := strings.Map(func(r rune) rune {
				if r < '0' || r > '9' {
					return -1
				}
				return r
			}, parts[1])
			return strings.TrimSuffix(whole+"."+parts[2], "."), s.mark
		}
	}
	return number, 0
}

// splitSign also knows the accountants' ways to write -5, which are (5) and 5-.
func splitSign(cell string) (sign, number string) {
	cell = strings.TrimSpace(cell)
	switch last := len(cell) - 1; {
	case last > 1 && cell[0] == '(' && isDigit(cell[1]) && cell[last] == ')':
		return "-", cell[1:last]
	case last > 0 && isDigit(cell[0]) && cell[last] == '-':
		return "-", cell[:last]
	}
	number = strings.TrimLeft(cell, "+-−")
	return strings.TrimSuffix(cell, number), number
}

// plainNumber undoes a locale's spelling of a cell, if that can be done in only one way.
func (s *boundTable) plainNumber(cell string, t dag.Type) (string, error) {
	sign, number := splitSign(cell)
	if number == "" || len(number) > longestSpelling {
		return cell, nil
	}
	if allDigits(number) {
		return sign + number, nil
	}
	plain, shown := respell(number)
	if eitherWay.MatchString(number) {
		thousands := strings.Replace(plain, ".", "", 1)
		hasFraction := t.Kind == dag.Float || t.Decimals >= 3
		switch mark, err := s.decimalMark(); {
		case err != nil:
			return "", readError{err}
		case mark == shown:
		case mark != 0:
			plain = thousands
		case shown == '.' && (hasFraction && s.delimiter != ';' || s.delimiter == ' ' || s.delimiter == ',' && len(s.header) > 1):
		default:
			return "", fmt.Errorf("%s is ambiguous: %q may group thousands or start decimals; write %s%s or %[3]s%[5]s0",
				sign+number, shown, sign, thousands, plain)
		}
	}
	if _, zeros, _ := splitDecimal(plain); t.Kind != dag.Float && zeros > 0 && shortened.MatchString(plain) {
		if digits, _, _ := splitDecimal(plain); len(digits)+zeros > 11 {
			return "", fmt.Errorf("%s looks rounded by a spreadsheet; format the column as text, and write all the digits", sign+number)
		}
	}
	return sign + plain, nil
}

// findDecimalMark reads all rows, unless it meets both marks.
func (s *boundTable) findDecimalMark() (agreed byte, err error) {
	for rows := s.cursor(); ; {
		if found, err := rows.next(); !found {
			return agreed, err
		}
		for _, c := range s.columns {
			if !isScalar(c.typ) || c.cell >= len(rows.cells) {
				continue
			}
			_, number := splitSign(rows.cells[c.cell].text)
			if allDigits(number) || len(number) > longestSpelling || eitherWay.MatchString(number) {
				continue
			}
			switch _, mark := respell(number); {
			case agreed == 0:
				agreed = mark
			case mark != 0 && mark != agreed:
				return 0, nil
			}
		}
	}
}
