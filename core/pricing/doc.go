// Package pricing turns a [core.Spec] into zero-coupon yields.
package pricing
