"""A contract for import-linter: outside a package, only its `__init__` may be imported, and none of its modules."""

from importlinter import Contract, ContractCheck, fields, output


class Doors(Contract):
    loose_modules = fields.SetField(subfield=fields.StringField())

    def check(self, graph, verbose):
        breaches = []
        for module in sorted(graph.modules - self.loose_modules):
            is_package = bool(graph.find_children(module))
            if is_package:
                continue
            package = module.rpartition(".")[0]
            for importer in sorted(graph.find_modules_that_directly_import(module)):
                if importer != package and not importer.startswith(f"{package}."):
                    breaches.append(f"{importer} imports {module}. Offer the name in {package}, and import it there.")
        return ContractCheck(kept=not breaches, metadata={"breaches": breaches})

    def render_broken_contract(self, check):
        for breach in check.metadata["breaches"]:
            output.print_error(breach, bold=False)
