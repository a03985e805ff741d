package hamming

// FavorTables has a few hashes looked up as many would be.
func FavorTables(o *options) { o.hashCost *= 30 }
