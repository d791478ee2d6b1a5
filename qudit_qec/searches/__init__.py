"""Finding light errors that solve a linear system. Distances and exact decoding both come to that.

Nothing here knows a code. A `System` says what each error adds to a syndrome, and a `Search`
finds the lightest error with a given syndrome, or a logical one with the syndrome 0.

| search     | is quick if                | its work grows as                                |
|------------|----------------------------|--------------------------------------------------|
| `middle`   | a site has few values      | the number of errors of half the weight          |
| `supports` | there are few sites        | the number of sets of sites, whatever q is       |
| `clusters` | each check has few sites   | a check's weight, to the power of the error's    |
| `cosets`   | few errors have syndrome 0 | their number; it only decodes                    |
| `cycles`   | each digit has two checks  | a power of n; it only finds distances            |
"""
