// Package study runs simulation studies and backtests as numbered jobs in a folder.
//
// A job's result depends only on the folder's manifest and panel and on the job's number, and is
// saved atomically in a file of its own. Any number of processes may thus work on one folder, in any
// order and with no locks, and a summary is the same however the work was divided or interrupted.
// Summaries need only the folder: no plugin, and no particular version of tenor.
package study
