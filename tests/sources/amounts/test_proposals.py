"""A proposal is right in its product and its amount, or it is absent."""

import pytest

from averted.products.portfolio import load_products
from averted.project.settings.sections import Settings
from averted.reference.shipped import shipped_table
from averted.sources.amounts.counting import Packing, counting_of
from averted.sources.amounts.items import items_of
from averted.sources.amounts.recognition import read_as
from averted.sources.names.meanings import Names
from averted.sources.names.proposals import propose_products
from averted.sources.reading import checked_context

UNITS = {name: product.unit for name, product in load_products({}).items()}
NAMES = Names(checked_context(Settings()))


def proposed(name):
    """The product, and the units that one is of it."""
    product = propose_products({name: None}, NAMES)[name].get("proposal")
    if product not in UNITS:
        return product, None
    reading = read_as(name, product, UNITS)
    amount = counting_of(reading, Packing()).amount
    return product, amount and reading.item.units_in(amount)


@pytest.mark.parametrize(
    ("name", "product", "units"),
    [
        ("Artemether + lumefantrine, blisters 30 x 18 tablets", "malaria_act", 30),
        ("Artemether 20mg/lumefantrine 120 mg, 6x4", "malaria_act", 1),
        ("AL 20/120 dispersible, 30 x 6x2 blister pack", "malaria_act", 30),
        ("ASAQ 100/270 mg, 25 x 3 blister pack tablets", "malaria_act", 25),
        ("Artéméther/luméfantrine 6x3, boîte de 30", "malaria_act", 30),
        ("Arteméter + lumefantrina 20/120 mg, caja x 30 blisters", "malaria_act", 30),
        ("Coartem 24", "malaria_act", 1),
        ("TLD 90", "art", 90 / 365),
        ("Rotarix doses", "rotavirus_vaccine", 1 / 2),
        ("Rotavac doses", "rotavirus_vaccine", 1 / 3),
        ("PCV13 doses", "pneumococcal_vaccine", 1 / 3),
        ("PCV3", "pneumococcal_vaccine", 1),
        ("R21/Matrix-M doses", "malaria_vaccine", 1 / 4),
        ("Artesunate 120 mg powder for injection", "artesunate_injection", 120 / 360),
        ("PCV3 doses administered", "pneumococcal_vaccine", 1),
        ("VMMC 15-24 years", "male_circumcision", 1),
        ("Artésunate injectable 30 mg", "artesunate_injection", 30 / 360),
        ("Cabotegravir for PrEP 600mg/3ml, 25 vials", "prep_injectable", 25 / 6),
        ("Lenacapavir PrEP doses", "prep_injectable", 1 / 2),
        ("Oxytocin 10 IU for PPH prevention", "oxytocin", 1),
        ("Pyrethroid-chlorfenapyr long-lasting insecticidal nets", "llin_dual", 1),
        ("PBO nets", "llin", 1),
        ("Royal Guard dual AI net", "llin", 1),
        ("Early infant male circumcision", "neonatal_circumcision", 1),
        ("ORS promotion, people reached", "ors_promotion", 1),
        ("TDF/3TC/DTG 300/300/50mg, bottle of 30 tabs", "art", 30 / 365),
        ("Efavirenz + emtricitabine + tenofovir tablets", "art", 1 / 365),
        ("AZT/3TC/NVP 300/150/200 mg, 60 comprimés", "art", 60 / 730),
        ("Dolutegravir 50 mg, 30 tablets", "art", 30 / 365),
        ("Nevirapina 200 mg, frasco de 60 comprimidos", "art", 60 / 730),
        ("Lopinavir/ritonavir 200/50 mg, 120 tabs", "art", 120 / 1460),
        ("People currently on ART", "art", 1),
        ("ART patient-months", "art", 1 / 12),
        ("PrEP tenofovir/emtricitabine, 30 tablets", "prep", 30 / 365),
        ("ORS sachets CAR/1000", "ors", 1000),
        ("Retinol 200,000 IU capsules, 500", "vitamin_a", 250),
        ("Vitamine A 200 000 UI", "vitamin_a", 1 / 2),
        ("Misoprostol 200mcg tablets", "misoprostol", 1 / 3),
        ("SMC doses", "seasonal_chemoprevention", 1 / 4),
        ("SPAQ 50 x (3+1)", "seasonal_chemoprevention", 50 / 4),
        ("RUTF sachets", "therapeutic_food", 1 / 150),
        ("RUTF 92g cartons", "therapeutic_food", 1),
        ("Measles vaccine doses", "measles_vaccine", 1 / 2),
        ("Praziquantel 600 mg, tin of 1,000 tablets", "mda_schistosomiasis", 400),
        ("Levonorgestrel 0.75 mg, 2 tablets", "emergency_pill", 1),
        ("Levonorgestrel 0.03 mg, 3 x 35 tablets", "oral_pill", 3),
        ("Medroxyprogesterone prefilled injector, 200 syringes", "injectable", 200),
        ("Non-hormonal IUD", "iud_copper", 1),
        ("Implant 2 rod", "implant_5_year", 1),
        ("Form 9 Rev 2021_Implants placed 1 Rod", "implant_3_year", 1),
        ("LLIN campaign 2023", "llin", 1),
        ("Male condoms 53 mm, 50 boxes of 144", "male_condom", 7200),
        ("HIV tests", "hiv_test", 1),
    ],
)
def test_a_name_that_says_enough(name, product, units):
    assert proposed(name) == (product, pytest.approx(units))


@pytest.mark.parametrize(
    ("name", "product"),
    [
        ("TLD", "art"),
        ("Dolutegravir 10 mg dispersible, 90 tablets", "art"),
        ("Lopinavir/ritonavir 100/25 mg, 60 tablets", "art"),
        ("Amoxicillin DT", "pneumonia_ppt"),
        ("Amoxicillin 250 mg dispersible, 10x10 tablets", "pneumonia_ppt"),
        ("Artemether-lumefantrine tablets", "malaria_act"),
        ("ACT, 12 x 6", "malaria_act"),
        ("Misoprostol", "misoprostol"),
        ("Rotavirus vaccine doses", "rotavirus_vaccine"),
        ("PCV13 4 dose vial", "pneumococcal_vaccine"),
        ("Artesunate injection", "artesunate_injection"),
        ("Artesunate 60mg + solvent 2 ampoules", "artesunate_injection"),
        ("Severe malaria treated with artesunate injection", "artesunate_injection"),
        ("Injectable PrEP doses", "prep_injectable"),
        ("Clients receiving PrEP injection", "prep_injectable"),
        ("Oxytocin 5 IU for PPH prevention", "oxytocin"),
        ("MR vaccine 10-dose vial", "measles_vaccine"),
        ("Male condoms (boxes)", "male_condom"),
    ],
)
def test_a_name_that_leaves_its_amount_open(name, product):
    assert proposed(name) == (product, None)


@pytest.mark.parametrize(
    "name",
    [
        "Nevirapine syrup with syringe",
        "Auto-disable syringe for vaccines",
        "Didanosine EC capsules",
        "Zidovudine/lamivudine 300/150 mg, 60 tablets",
        "Cholera RDT",
        "G6PD rapid test",
        "TB preventive treatment",
        "Vitamin K1 injection",
        "Net hanging hooks",
        "Artesunate 100 mg suppositories",
        "Artesunate 50 mg tablets",
        "Pneumovax 23",
        "PCV1",
        "Clients given male condoms",
        "MCV2",
    ],
)
def test_what_has_no_model_keeps_its_cost(name):
    assert proposed(name) == ("unmodelled", None)


@pytest.mark.parametrize(
    "name",
    [
        "Post-abortion family planning",
        "IRS houses",
        "VMMC <1 year",
        "Male circumcision 0-60 days",
        "Artesunate vial with saline 0.9%",
        "Diluent for artesunate injection",
        "Pneumococcal polysaccharide vaccine",
        "Pneumococcal conjugate vaccine, adult doses",
        "PCV",
        "Malaria vaccine 4th dose",
        "Cabotegravir 600 mg",
        "Cabotegravir 600 mg + rilpivirine 900 mg",
        "Cabotegravir 30 mg tablets for PrEP",
        "Oxytocin",
        "Oxytocin 10 IU ampoules",
        "Oxytocin for induction",
        "Pyriproxyfen dual AI net",
        "ORS promotion sessions",
        "Syringe 5 ml",
        "Vitamin A 10,000 IU",
        "Vitamin A and D",
        "Medroxyprogesterone 10 mg tablets",
        "Amoxicillin 500 mg capsules",
        "Amoxicillin and clavulanate dispersible",
        "Tenofovir/emtricitabine, 30 tablets",
        "Aquatabs 1.67 g",
        "ORS 0.5 L sachets",
        "HIV tests positive",
        "Male condoms 77",
        "Male condoms with lubricant sachet",
        "Women using implants",
        "New on ART",
        "ART visits",
        "IUD revisits",
        "Misoprostol 25 mcg tablets",
        "IUD 52 mg",
        "Trocar for Jadelle",
        "Implant trocars",
        "Seringue pour Depo",
        "Zinc for ORS",
        "Buprenorphine and naloxone",
    ],
)
def test_a_word_or_a_number_that_is_not_explained_means_no_proposal(name):
    assert proposed(name) == (None, None)


@pytest.mark.parametrize(
    ("product", "text", "units"),
    [
        ("malaria_act", "6x4 tablets, 30 blisters", 30),
        ("malaria_act", "Blister-720 (30*24)", 30),
        ("malaria_act", "6x3x30", 30),
        ("malaria_act", "Co-blister - 25 * (6+2)", 25),
        ("malaria_act", "Box of 180 tab(30 Blisters of 6 tab)", 30),
        ("malaria_act", "Boîte de 25 plaquettes", 25),
        ("malaria_act", "Pack of 24", 1),
        ("malaria_act", "Single blister", 1),
        ("malaria_act", "Bottle of 1000 tablets", None),
        ("malaria_act", "12 blisters of 30 tablets", None),
        ("injectable", "DEPO 150 MG / 1ML INJ BTE/25", 25),
        ("oral_pill", "0.03/0.15 MG BTE / 3 CYCLES", 3),
        ("oral_pill", "3x28 comprimés", 3),
        ("male_condom", "53mm, carton of 3,000 pieces", 3000),
        ("male_condom", "50 boxes of 144 condoms", 7200),
        ("male_condom", "Carton of 50 boxes", None),
        ("male_condom", "3-pack", 3),
        ("male_condom", "Caja x 100", 100),
        ("malaria_rdt", "cx c/ 25 testes", 25),
        ("llin", "Bale (40 nets), 190x180x150 cm", 40),
        ("implant_3_year", "3-year implant 68 mg", None),
        ("implant_5_year", "Pack of 2 rods", None),
        ("malaria_rdt", "Kit with 2 buffers", None),
        ("llin", "Bale of 50 LLINs", 50),
        ("llin", "190x180x150", None),
        ("llin", "4x6", None),
        ("implant_5_year", "x 2", None),
        ("naloxone", "2-pack", None),
        ("male_condom", "Packs per carton: 50", None),
        ("mda_helminths", "Box of 100 tablets", None),
        ("ors", "Carton", None),
    ],
)
def test_the_size_that_a_packs_text_speaks_of(product, text, units):
    reading = read_as(product, product, UNITS).as_own_name()
    amount = counting_of(reading, Packing(description=text)).amount
    assert (amount and reading.item.units_in(amount)) == units


def test_every_number_in_the_table_has_a_source():
    assert shipped_table("amounts").keys() <= UNITS.keys()
    rates = [
        rate
        for product in UNITS
        for item in items_of(product, UNITS)
        for rate in list(item.counts.values())[1:]
    ]
    assert all(rate.source for rate in rates if rate.in_unit)
    assert all(
        0 < each["cost"]["low"] < each["cost"]["high"]
        for each in shipped_table("amounts").values()
        if "cost" in each
    )
