"""Which figures are the freight, and what they weigh."""

import pytest

from hsrbilevel.tables.words.phrases import ROLES, phrase
from tests.io.four_towns import is_the_day, listed, read, square
from tests.io.saved_files import refusal

KG = 12000, 30000, 8000
NUMBERED = "1,2 1,3 2,4"

READ = {
    "distance first": listed("stop_from,stop_to,distance,tonnes", "120,12", "310,30", "360,8"),
    "pieces before kg": listed("发货城市,收货城市,件数,重量(kg)", "410,12000", "950,30000", "220,8000"),
    "a price for each kg": listed("origin,destination,weight,price per kg", "12,4.5", "30,6", "8,5"),
    "a price for each tonne": listed("起点,终点,货量,运价(元/吨)", "12,450", "30,600", "8,500"),
    "tonne-km": listed("origin,destination,volume,tonne km", "12,1440", "30,9300", "8,2880"),
    "ton-miles and value": listed("dms_orig,dms_dest,value_2022,tons_2022,tmiles_2022", "9,12,5", "7,30,6", "3,8,1"),
    "German": listed("Versandbahnhof,Empfangsbahnhof,Entfernung,Transportmenge in t", "120,12", "310,30", "360,8"),
    "French": listed("Gare d'origine,Gare d'arrivée,Nombre de colis,Poids (kg)", "5,12000", "6,30000", "7,8000"),
    "Spanish": listed("Origen,Destino,Importe,Toneladas", "500,12", "700,30", "90,8"),
    "Russian": listed('Откуда,Куда,"Расстояние, км","Масса, кг"', "120,12000", "310,30000", "360,8000"),
    "Japanese": listed("発駅,着駅,個数,輸送トンキロ,重量（トン）", "5,1440,12", "6,9300,30", "7,2880,8"),
    "Korean": listed("출발역,도착역,운임,중량(kg)", "500,12000", "700,30000", "90,8000"),
    "camel case": listed("fromStationId,toStationId,grossWeightKg,co2Kg", "12000,4", "30000,9", "8000,3"),
    "an hour beside the tonnes": listed("o,d,t,tonnes", "7,12", "8,30", "19,8", ends=NUMBERED),
    "a pandas index": ",o_zone_id,d_zone_id,volume\n0,1,2,12\n1,1,3,30\n2,2,4,8\n",
    "an index saved twice": ",Unnamed: 0,x1,x2,flow\n0,1,1,2,12\n1,2,1,3,30\n2,3,2,4,8\n",
    "R's row names": '"from" "to" "t"\n"1" "Alder" "Birch" 12\n"2" "Alder" "Cedar" 30\n"3" "Birch" "Dunmore" 8\n',
    "ids beside names": listed("origin_id,dest_id,origin_name,dest_name,t", form="71,72,{0},{1}"),
    "times of departure": listed("departure time,from,to,arrival time,t", form="08:00,{0},11:00,{1}"),
    "a column of cargo types": listed("from,to,cargo,quantity", "mail,12", "fish,30", "mail,8"),
    "freight by section": listed("发站,到站,站间货流量(吨/日)"),
    "A and B nodes": listed("A_node,B_node,volume"),
    "de and a": listed("A,De,t", ends="Birch,Alder Cedar,Alder Dunmore,Birch"),
    "an unknown word": listed("Lähtö,Määränpää,Määrä"),
    "destinations first": listed("Receiver,Sender,Tonnes", ends="Birch,Alder Cedar,Alder Dunmore,Birch"),
    "one known end": listed("Empfänger,Werk,t", ends="Birch,Alder Cedar,Alder Dunmore,Birch"),
    "both ends in one cell": listed("Lane,Tonnes", ends="Alder-Birch Alder->Cedar 白塔→石湾"),
    "no header, after a date": listed("", form="2025-03-03,{0},{1}"),
    "the same weight twice": listed("from,to,kg,tonnes", "12000,12", "30000,30", "8000,8"),
    "commodities and their total": listed("from,to,mail (t),fish (t),total (t)", "2,10,12", "5,25,30", "8,0,8"),
    "a weight for each piece": listed("from,to,kg per parcel,demand", "3,12", "4,30", "5,8"),
    "notes beside a list": listed("from,to,demand,,,", "12,,North,317", "30,,South,95", "8,,,"),
    "two header rows": listed("from,to,Freight,\n,,pieces,kg", "5,12000", "6,30000", "7,8000"),
    "pandas' sums": listed(",,kg\n,,sum\nfrom,to,", *KG),
    "a Visum list": listed("$VISION\n* Table: OD pairs\n$ODPAIR:FROMZONENO,TOZONENO,MATVALUE(1)", ends=NUMBERED),
    "a column of units": listed("origin,destination,value,unit", "12000,kg", "30,t", "0.008,kt"),
    "Chinese units by row": listed("发站,到站,数量,计量单位", "12000,公斤", "30,吨", "16000,斤"),
    "units under no header of theirs": listed("from,to,qty,basis", "12000,KG", "30,Tonnes", "8,T"),
    "Eurostat's units": listed("unit,c_load,c_unload,OBS_VALUE", 0.012, 0.03, 0.008, form="THS_T,{0},{1}"),
    "the unit of other figures": listed("from,to,qty,unit,tonnes", "5,pallets,12", "60,kg,30", "7,pcs,8"),
    "units in the cells": listed("from,to,weight", "12 t", "30000kg", "8吨"),
    "thousands of tonnes": listed('from,to,"Freight (1,000 t)"', 0.012, 0.03, 0.008),
    "thousands apart": listed("from,to,tonnes ('000)", 0.012, 0.03, 0.008),
    "Tsd. t": listed("von,nach,Menge in Tsd. t", 0.012, 0.03, 0.008),
    "miles de toneladas": listed("origen,destino,miles de toneladas", 0.012, 0.03, 0.008),
    "ten thousands": listed("发站,到站,货运量/10⁴t", 0.0012, 0.003, 0.0008),
    "pounds": listed("from,to,weight_lbs", *(round(kg / 0.45359237, 4) for kg in KG)),
    "short tons": listed("from,to,short tons", *(round(kg / 907.18474, 7) for kg in KG)),
    "a unit in a note below": listed("from,to,weight", *KG) + "Note: weights in kg\n",
    "Sum of kg": "Sum of weight_kg,Column Labels,,\n" + square("Row Labels", 1000),
    "Summe von kg": "Summe von kg,Spaltenbeschriftungen,,\n" + square("Zeilenbeschriftungen", 1000),
    "求和项": "求和项:重量(公斤),列标签,,\n" + square("行标签", 1000),
    "a unit beside the matrix": square(times=1000).replace(",0\n", ",0,,Unit: kg\n"),
    "names that hold units": "Freight Milton to 阿克苏, parcels under 100 kg, line of 480 km\n" + square(),
}


@pytest.mark.parametrize("form", READ)
def test_the_freight_is_found_and_converted(tmp_path, form):
    assert is_the_day(read(tmp_path, READ[form]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (listed("origin,destination,件数"), ["件数", "--unit"]),
        (listed("von,nach,Stück"), ["Stück"]),
        (listed("from,to,distance_km"), ["distance_km"]),
        (listed("from,to,Tonnenkilometer"), ["Tonnenkilometer"]),
        (listed("from,to,Freight (EUR)"), ["Freight (EUR)"]),
        (listed("from,to,hour"), ["hour"]),
        (listed("from,to,Mt"), ["'Mt'", "--unit"]),
        (listed("from,to,pieces,revenue", "1,2", "3,4", "5,6"), ["'pieces', 'revenue'", "--column"]),
        (listed("o,d,t,demand", "7,12", "8,30", "19,8"), ["'t', 'demand'", "--column"]),
        (listed("from,to,gross weight,net weight", "13,12", "33,30", "9,8"), ["'gross weight', 'net weight'"]),
        (listed("", "120,12", "310,30", "360,8"), ["C, D", "--column"]),
        (listed("from,to,value,unit", "12,t", "30,pallets", "8,t"), ["row 3", "'pallets'"]),
        (listed("from,to,variable,value", "tonnes,12", "revenue,30", "tonnes,8"), ["row 3", "'revenue'"]),
        ("Count of tonnes,Column Labels,,\n" + square("Row Labels"), ["Count of tonnes"]),
        ("Sum of pieces,Column Labels,,\n" + square("Row Labels"), ["Sum of pieces"]),
        ("Distances between stations\n" + square(), ["Distances"]),
        ("单位：万件\n" + square(), ["万件"]),
        ("Travel time (min)\n" + square(), ["Travel time"]),
        ("Passengers per day\n" + square(), ["Passengers"]),
        ("单位：万吨公里\n" + square(), ["万吨公里"]),
        (listed("from,to,pieces,average weight (kg)", "1,2", "3,4", "5,6"), ["average weight"]),
        (square("km"), ["'km'"]),
        ("Unit: kg\nFreight in tonnes\n" + square(), ["kg and tonne", "--unit"]),
    ],
)
def test_what_is_not_plainly_freight_is_refused_by_name(tmp_path, text, words):
    message = str(refusal(read, tmp_path, text))
    assert [word for word in words if word not in message] == []


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (listed("o,d,t,demand", "7,12", "8,30", "19,8"), {"column": "Demand"}),
        (listed("", "120,12", "310,30", "360,8"), {"column": "d"}),
        (listed("from,to,2025,2030 (kg)", "1,12000", "2,30000", "3,8000"), {"column": "2030"}),
        (listed("from,to,weight", *KG), {"unit": "kg"}),
        (listed("from,to,pallets", 24, 60, 16), {"unit": "500 kg"}),
        (listed("from,to,pieces,EUR", "6,1", "15,2", "4,3"), {"column": "pieces", "unit": "2t"}),
        (square("t", 1000), {"unit": "公斤"}),
        (listed("from,to,weight,unit", "12000,", "30,t", "8000,"), {"unit": "kg"}),
    ],
)
def test_an_option_settles_it(tmp_path, text, options):
    assert is_the_day(read(tmp_path, text, **options))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"column": "kilos"}, "give one of 't'"),
        ({"unit": "stone"}, "unknown unit"),
        ({"unit": "mi"}, "must be a weight"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(tmp_path, options, cause):
    assert cause in str(refusal(read, tmp_path, listed("from,to,t"), **options))


def test_what_was_taken_is_echoed(tmp_path):
    case = read(tmp_path, listed("from,to,pieces,Weight (kg)", "1,24000", "2,60000", "3,16000"), days=2)
    assert case.notes[0].endswith(
        "read 50 t a day, of which 50 t run in the direction Alder → Dunmore. Taken from column 'Weight (kg)', in kg, "
        "as the mean of 2 days; the largest pair is Alder → Cedar, with 30 t."
    )


def test_every_word_of_the_vocabulary_can_be_found():
    assert [word for word in ROLES if phrase(word).words != [word]] == []
