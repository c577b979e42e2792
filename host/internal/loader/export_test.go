package loader

// UsesTCP lets a test on any system take the path that Windows does.
var UsesTCP = &usesTCP
