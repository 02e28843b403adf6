"""The words that head columns, and those that mark totals and remarks."""

import re
from functools import lru_cache

from hsrbilevel.common.names import name_key
from hsrbilevel.tables.cells import Cell

# Other words for a column, as `header_key` leaves them. Every column is also known by its own name.
_OTHER_WORDS = {
    "origin": "from o orig source src fromstation originstation start startstation departure departurestation von "
    "起点 起点站 起始站 始发站 始发地 始发 发站 发送站 出发站 出发地 出发 发货站 装车站 "
    "起點 起點站 起站 始發站 發站 出發站 出發地 発駅 出発駅 出発地 発地",
    "destination": "to d dest dst target tostation destinationstation end endstation arrival arrivalstation nach "
    "终点 终点站 终到站 终到 到站 到达站 到达地 到达 目的地 目的站 收货站 卸车站 讫点 "
    "終點 終點站 迄站 訖站 終到站 到達站 着駅 到着駅 到着地 着地 終点",
    "value": "tonnes tonne tons ton t kg demand volume weight freight cargo flow quantity amount q quota capacity "
    "arccapacity 运量 货运量 货量 货物量 需求 需求量 运输量 发送量 重量 吨 吨数 数量 数值 流量 千克 公斤 "
    "運量 貨運量 貨量 噸 噸數 輸送量 貨物量 需要 トン",
    "scenario": "scenarios scenarioname scenarioid 情景 场景 情境 場景 シナリオ",
    "station": "stations stationname name stop 车站 站名 车站名 车站名称 站点 名称 車站 車站名稱 駅 駅名",
    "km": "kilometre kilometres kilometer kilometers kmpost kilometrepost kilometerpost post chainage position "
    "cumulativekm cumulativedistance mileage "
    "里程 公里 公里标 累计里程 中心里程 运价里程 营业里程 累計里程 キロ程 営業キロ",
    "length": "section sectionlength sectiondistance segment segmentlength fromprevious distancefromprevious "
    "kmfromprevious 站间距 站间距离 站间里程 区间里程 区间距离 区间长度 间距 站間距 站間距離 駅間距離",
    "length_to_next": "tonext distancetonext kmtonext",
    "distance": "dist 距离 距離",
    "class": "stationclass grade 等级 车站等级 等級",
    "aliases": "alias 别名 別名",
    "period": "时段 時段",
    "pattern": "停站方案",
    "trains": "列车数 列数 列車數",
    "stops": "停站",
}
_WORDS = {column: frozenset([column.replace("_", ""), *words.split()]) for column, words in _OTHER_WORDS.items()}
HEADER_WORDS = frozenset().union(*_WORDS.values())

_UNIT_AT_END = re.compile(
    r"(?<=\w)(?:\s*[(\[【].*|\s*/.*|[_ ,]+(?:in )?(?:t|kg|kt|tonnes?|tons?|km|m|mi|miles|pct|%)(?:[/_ ].*)?)$"
)
_TOTAL = re.compile(
    r"(?:.* )?(?:(?:sub-?)?totals?|sum|summe|gesamt)(?: .*|[:(].*)?|all|σ|∑"
    r"|.*(?:合 ?[计計]|[总總総小共] ?[计計]|汇总|总和).*"
)
_REMARK = re.compile(
    r"#|//|[*※]+ |(?:notes?|sources?|remarks?|units?|注|註|备注|備註|说明|.{0,2}来源|单位|單位)\s?\d?:"
)
_UNIT_ALONE = re.compile(
    r"-*|[(\[].*[)\]]|(?:[$¥€£%]|t|kg|k?m|tonnes?|cny|rmb|eur|usd|trains|[万萬]?[元吨噸]|公[里斤]|列)(?:/.*)?"
)


@lru_cache(maxsize=4096)
def split_header(cell: Cell) -> tuple[str, str]:
    """A header's word, without spaces or underscores, and the unit that follows it."""
    text = name_key(cell[:200]) if isinstance(cell, str) else ""
    unit = _UNIT_AT_END.search(text)
    return _squeezed(text[: unit.start()] if unit else text), unit[0] if unit else ""


def heads(cell: Cell, column: str) -> bool:
    """Whether the cell is a header for this column."""
    word, unit = split_header(cell)
    words = _WORDS.get(column) or (column.replace("_", ""), split_header(column)[0])
    return word in words or (bool(unit) and word + _squeezed(unit) in words)


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(name_key(cell[:200])))


def starts_remark(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_REMARK.match(name_key(cell[:20])))


def is_unit(cell: Cell) -> bool:
    """Whether the cell could stand in a row of units under the header."""
    return isinstance(cell, str) and bool(_UNIT_ALONE.fullmatch(name_key(cell[:200])))


def near_miss(word: str, wanted: list[str]) -> str | None:
    """The wanted name that this one seems to be a slip for."""
    from difflib import get_close_matches

    return next(iter(get_close_matches(name_key(word[:100]), wanted, n=1, cutoff=0.75)), None)


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_\-.:*#]", "", text)
