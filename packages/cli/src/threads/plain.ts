/** Tables as plain data, which can be copied to a thread. */
import type { Table, TableParts } from "@phylo/table";

/** Text in a column is an error, unless `withText` is set. */
export function plainTable(table: Table, names: readonly string[], { withText = false } = {}): TableParts {
  const columns = new Map(
    names.map((name) => [name, (withText ? table.column(name).values : table.numeric(name)).slice()]),
  );
  const { name, lines } = table.origin;
  return { ids: table.ids, idName: table.idName, columns, origin: { name, lines, idChosen: true } };
}
