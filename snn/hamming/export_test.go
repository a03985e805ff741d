package hamming

// FavorTables has a few hashes looked up as many would be.
func FavorTables(ix *Index) { ix.hashCost *= 30 }
