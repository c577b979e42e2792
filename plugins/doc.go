// Package plugins holds no code. Each folder below it is a model family: a package that also works
// in-process, and a command that serves it to tenor.
package plugins
