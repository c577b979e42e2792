// Package version holds the release number that the host and the built-in plugins share.
package version

// Number is the release number.
const Number = "0.1.0"
