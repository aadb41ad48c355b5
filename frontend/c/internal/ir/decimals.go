package ir

import "github.com/arctyrex/arctyrex/frontend/c/internal/diag"

// Decimals says that the integers at a path, such as items.price, have decimal places.
type Decimals struct {
	Pos    diag.Pos
	Path   string // names joined by dots; arrays on the way have no index
	Places int
}
