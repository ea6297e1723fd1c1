//go:build ros

package main

import _ "modernc.org/sqlite" // for .db3 bags
