package main

import (
	"fmt"

	"github.com/arctyrex/arctyrex"
)

// readParams resolves --params, and warns of any set but the default.
func readParams(name string) (p arctyrex.Params, err error) {
	switch name {
	case "default":
	case "paper":
		p = arctyrex.PaperParams()
	default:
		data, err := readText(name)
		if err != nil {
			return p, fmt.Errorf("%w; --params takes default, paper or a JSON file", err)
		}
		if p, err = arctyrex.ParseParams(data); err != nil {
			return p, fmt.Errorf("%s: %w", name, err)
		}
	}
	warnOf(p)
	return p, nil
}

func warnOf(p arctyrex.Params) {
	if warning := p.Warning(); warning != "" {
		warn(warning)
	}
}
