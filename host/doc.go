// Package host is tenor as a library. The command line is a thin layer over it.
//
// A [Host] opens models, from plugins or from families in the same process, and reads [Data].
// [Model.Fit] gives a new [Model] that holds its parameters, its clock, its settings and the last
// observed curve. Saving and opening keep all of that, and every use is one of the model's methods.
//
// Rates are decimals a year, continuously compounded, and times are in years. The zero value of each
// options struct gives the defaults. Messages name a setting by its flag, and errors that the input
// is to blame for match [core.ErrInvalid]. Structs may gain fields, so write literals with field names.
package host
