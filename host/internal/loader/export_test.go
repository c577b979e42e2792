package loader

// UsesTCP lets a test on any system take the path that Windows does.
var UsesTCP = &usesTCP

// LeastStart lets a test of the start-up timeout be short.
var LeastStart = &leastStart
