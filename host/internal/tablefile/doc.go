// Package tablefile is the one reader under every file of data. It knows formats, encodings,
// separators, titles, headings, numbers and dates, so that a kind of file adds only its meaning.
//
// A kind's reader takes these steps.
//
//  1. [Open] turns a file into a grid of cells for each sheet.
//  2. [ReadOne] or [ReadAll] offers each grid to the kind, which returns [Absentf] for a sheet that
//     holds something else.
//  3. [FindDated] or [FindTimed] locates the table in a grid: the key column that labels its rows,
//     its headings and its titles.
//  4. The kind chooses its columns by their headings, with vocabularies from package heading and a [Choice].
//  5. [Layout.Scan] reads their numbers, and [Layout.Times] their lengths of time.
//  6. [Layout.ReportUnread] names the columns that were not used.
//
// No step drops a number in silence: it adds to the file's [Remarks], or refuses and names the line.
package tablefile
