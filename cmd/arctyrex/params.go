package main

import (
	"fmt"

	"github.com/arctyrex/arctyrex"
)

// namedParams are the sets that --params takes by name.
var namedParams = map[string]arctyrex.Params{"default": {}, "precise": arctyrex.PreciseParams(), "paper": arctyrex.PaperParams()}

// readParams resolves --params, and warns of a weak or unchecked set.
func readParams(name string) (arctyrex.Params, error) {
	p, named := namedParams[name]
	if !named {
		data, err := readText(name)
		if err != nil {
			return p, fmt.Errorf("%w; --params takes default, precise, paper or a JSON file", err)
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
