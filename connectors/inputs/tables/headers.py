"""Which column holds what, from headings in English, Portuguese or Spanish."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from connectors.inputs.tables.sheets import ROWS_ABOVE_HEADER, Sheet
from crewsched import InputError
from crewsched.errors import some, suggest

# Headings are compared without case, accents, punctuation, units and small words such as "de".
_SPELLINGS = {
    "trip_id": "trip tripid tripno tripnumber id idv viagem idviagem viagemid codviagem "
    "codigoviagem noviagem numeroviagem viaje idviaje viajeid expedicion",
    "line": "line linename route routename routeshortname linha nomelinha rota linea ruta",
    "line_id": "lineid lineno linenumber routeid routeno routenumber idlinha codlinha codigolinha "
    "numerolinha idlinea codigolinea",
    "day_type": "daytype day days typeday serviceid serviceday tipodia dia dias diasemana "
    "diatipo calendar calendario",
    "date": "date servicedate data fecha",
    "start": "start starts starttime begin departure departuretime depart departs dep deptime "
    "hi inicio horainicio horarioinicio horainicial horarioinicial partida horapartida "
    "horariopartida saida horasaida horariosaida salida horasalida horariosalida",
    "end": "end ends endtime finish finishtime arrival arrivaltime arrive arrives arr arrtime hf "
    "fim horafim horariofim horafinal horariofinal termino horatermino horariotermino chegada "
    "horachegada horariochegada fin horafin llegada horallegada horariollegada",
    "duration": "duration durationmin durationminutes dur minutes min runtime runningtime "
    "actual observed actualminutes observedminutes "
    "traveltime triptime duracao duracaomin tempo tempoviagem minutos duracion tiempo tiempoviaje",
    "origin": "origin originname originstop from fromstop fromterminal startstop startterminal "
    "startplace startlocation firststop departurestop ti origem terminalorigem terminalinicial "
    "terminalinicio terminalpartida terminalsaida pontoinicial localorigem de origen "
    "terminalorigen terminalsalida paradainicial desde",
    "destination": "destination destinationname destinationstop dest to tostop toterminal endstop "
    "endterminal endplace endlocation laststop arrivalstop tf destino terminaldestino "
    "terminalfinal terminalfim terminalchegada pontofinal localdestino para terminalllegada "
    "paradafinal hasta",
    "origin_id": "originid originstopid fromid fromstopid startstopid idorigem codorigem idorigen",
    "destination_id": "destinationid destinationstopid toid tostopid endstopid iddestino "
    "coddestino",
    "block_id": "block blockid bloco idbloco bloque vehicle vehicleid veiculo vehiculo carro coche",
    "duty_id": "duty dutyid dutyno dutynumber run runid shift shiftid crew driver servico "
    "idservico jornada idjornada escala turno servicio idservicio motorista conductor",
    "kind": "kind eventtype",
    "planned": "planned scheduled plannedminutes scheduledminutes programado previsto",
    "km": "km distance distancekm lengthkm distancia extensao",
    "mode": "mode modo",
    "from_time": "fromtime validfrom",
    "passes": "passes passingtimes passagens",
}
_FIELD_OF = {word: field for field, words in _SPELLINGS.items() for word in words.split()}
_STAND_INS = {"line": "line_id", "origin": "origin_id", "destination": "destination_id"}
"""An id serves where there is no name. Names come first, as one terminal often has several ids."""
_SMALL_WORDS = {"de", "da", "do", "del", "of"}


class Layout(NamedTuple):
    """The columns of one kind of table."""

    needs: tuple[tuple[str, ...], ...]
    """Of each group, at least one."""
    optional: tuple[str, ...]
    example: str

    @property
    def fields(self) -> list[str]:
        return [*(field for group in self.needs for field in group), *self.optional]


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header_at: int
    """Position among the sheet's rows."""
    columns: dict[str, int]

    @property
    def headings(self) -> list[str]:
        return self.sheet.rows[self.header_at][1]

    def records(self) -> Iterator[tuple[int, dict[str, str], list[str]]]:
        """Each row under the header, bar repeats of it: number, cells by field, and all cells."""
        width, keys = (
            len(self.headings),
            {at: _key(self.headings[at]) for at in self.columns.values()},
        )
        first = min(keys)
        for number, cells in self.sheet.rows[self.header_at + 1 :]:
            cells = cells + [""] * (width - len(cells))
            if _key(cells[first]) == keys[first] and all(
                _key(cells[at]) == keys[at] for at in keys
            ):
                continue
            if self.sheet.title is None and any(cells[width:]):
                raise InputError(
                    f"{self.sheet.where}, row {number}: {next(filter(None, cells[width:]))!r} lies "
                    "beyond the last heading. Put quotes round any value that holds the separator."
                )
            yield number, {field: cells[at] for field, at in self.columns.items()}, cells

    def fault(self, number: int, field: str, value: str, mend: str) -> InputError:
        found = f"{self.headings[self.columns[field]]} is {repr(value) if value else 'blank'}"
        return InputError(f"{self.sheet.where}, row {number}: {found}. {mend}")


class NoHeaderError(InputError):
    """A sheet lacks columns that its layout needs."""

    def __init__(self, message: str, recognised: int) -> None:
        super().__init__(message)
        self.recognised = recognised


def is_heading(cell: str, given: Mapping[str, str]) -> bool:
    return _key(cell) in _FIELD_OF or _key(cell) in map(_key, given.values())


def find_table(sheet: Sheet, layout: Layout, given: Mapping[str, str]) -> Table:
    """Find the header among the top rows. `given` maps fields to headings of the user's own."""
    for field in given:
        if field not in _SPELLINGS:
            choices = suggest(field, layout.fields, most=20)
            raise InputError(f"--column {field}=...: there is no such field. {choices}")
    given = {field: heading for field, heading in given.items() if field in layout.fields}
    options = [_candidates(cells, layout, given) for _, cells in sheet.rows[:ROWS_ABOVE_HEADER]]
    if not options:
        raise NoHeaderError(f"{sheet.where} is empty. {layout.example}", 0)
    at = max(range(len(options)), key=lambda row: len(options[row]))
    found, (number, headings) = options[at], sheet.rows[at]
    missing = [group[0] for group in layout.needs if not found.keys() & set(group)]
    if missing:
        raise NoHeaderError(
            f"{sheet.where} has no column for {', '.join(missing)}. Row {number} reads: "
            f"{some((heading[:30] for heading in headings if heading), 12)}. Name yours with "
            f"--column {missing[0]}=NAME. {layout.example}",
            len(found),
        )
    for field, heading in given.items():
        if field not in found or _key(headings[found[field][0]]) != _key(heading):
            choices = suggest(heading, filter(None, headings))
            raise InputError(f"{sheet.where} has no column {heading!r} for {field}. {choices}")
    for field, positions in found.items():
        if len(positions) > 1:
            one, other = (headings[position] for position in positions[:2])
            raise InputError(
                f"{sheet.where}, row {number}: both {one!r} and {other!r} could be the {field}. "
                f"Rename one, or choose with --column {field}=NAME."
            )
    return Table(sheet, at, {field: positions[0] for field, positions in found.items()})


def _candidates(cells: list[str], layout: Layout, given: Mapping[str, str]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for position, cell in enumerate(cells):
        if (field := _FIELD_OF.get(_key(cell))) and field not in given:
            found.setdefault(field, []).append(position)
    for field, heading in given.items():
        exact = [position for position, cell in enumerate(cells) if cell == heading]
        alike = [position for position, cell in enumerate(cells) if _key(cell) == _key(heading)]
        if positions := exact or alike:
            others = {
                name: [at for at in ats if at not in positions] for name, ats in found.items()
            }
            found = {name: ats for name, ats in others.items() if ats} | {field: positions}
    for field, stand_in in _STAND_INS.items():
        if stand_in in found:
            found.setdefault(field, found[stand_in])
    return {field: positions for field, positions in found.items() if field in layout.fields}


def _key(heading: str) -> str:
    letters = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", heading.casefold()))
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[](h+:m+(:s+)?|min\w*)[)\]]", "", letters))
    return "".join([word for word in words if word not in _SMALL_WORDS] or words) or heading
