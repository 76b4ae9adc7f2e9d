"""Times ORE's Monte Carlo CBO engine, in its own environment: `python _ore.py NOTE SAMPLES... < SCENARIO.json`.

The scenario holds fixed-rate quarterly bullets on one factor, and lists its notes from the equity up. Nothing is
discounted, so a value is expected cash. Prints the note's value, its error and the processor time, for each of SAMPLES.
"""

import json
import math
import sys
import time

import ORE

START = ORE.Date(15, 1, 2025)
DAY_COUNT = "30/360"
NO_TEST = -1


def xml(**children):
    """An element for each keyword. A list gives one for each of its items."""
    return "".join(
        f"<{tag}>{item}</{tag}>"
        for tag, items in children.items()
        for item in (items if isinstance(items, list) else [items])
    )


def named(tag, attribute, contents):
    return "".join(f'<{tag} {attribute}="{name}">{content}</{tag}>' for name, content in contents.items())


def quarters(years):
    end = START + ORE.Period(round(12 * years), ORE.Months)
    rules = xml(StartDate=START.ISO(), EndDate=end.ISO(), Tenor="3M", Calendar="NullCalendar", Convention="U")
    return xml(Rules=rules)


def fixed(coupon):
    return xml(Rates=xml(Rate=coupon))


def bond(name, asset):
    leg = xml(LegType="Fixed", Payer="false", Currency="EUR", DayCounter=DAY_COUNT, PaymentConvention="U")
    leg += xml(Notionals=xml(Notional=asset["notional"]), ScheduleData=quarters(asset["maturity"]))
    terms = xml(IssuerId=name, CreditCurveId=name, SecurityId=name, ReferenceCurveId="ZERO", SettlementDays=0)
    terms += xml(Calendar="NullCalendar", IssueDate=START.ISO(), LegData=leg + xml(FixedLegData=fixed(asset["coupon"])))
    return xml(SubTradeType="Bond", BondData=terms)


def note(tranche, pool):
    size = xml(Name=tranche["name"], Notional=(tranche["detach"] - tranche["attach"]) * pool)
    tests = xml(ICRatio=tranche.get("ic_trigger") or NO_TEST, OCRatio=tranche.get("oc_trigger") or NO_TEST)
    return size + tests + xml(FixedLegData=fixed(tranche.get("coupon") or 0))


def trade(deal, assets, held):
    pool = sum(asset["notional"] for asset in assets.values())
    par = next((each["detach"] - each["attach"]) * pool for each in deal["tranches"] if each["name"] == held)
    structure = xml(DayCounter=DAY_COUNT, PaymentConvention="U", Currency="EUR", FeeDayCounter=DAY_COUNT)
    structure += xml(SeniorFee=0, SubordinatedFee=0, EquityKicker=0, ScheduleData=quarters(deal["horizon"]))
    structure += xml(
        BondBasketData=named("SubTrade", "id", {name: bond(name, asset) for name, asset in assets.items()}),
        CBOTranches=xml(Tranche=[note(tranche, pool) for tranche in reversed(deal["tranches"])]),
    )
    terms = xml(CBOInvestment=xml(TrancheName=held, Notional=par, StructureId="CBO"), CBOStructure=structure)
    return xml(Portfolio=named("Trade", "id", {"CBO": xml(TradeType="CBO", CBOData=terms)}))


def set_market(inputs, assets, horizon):
    """Returns the quotes that its curves need."""
    zero = "ZERO/RATE/EUR/ZERO/A365/10Y"
    quotes, hazards, securities = {zero: 0}, [], []
    for name, asset in assets.items():
        hazard, own_recovery = f"HAZARD_RATE/RATE/{name}/SR/EUR/10Y", f"RECOVERY_RATE/RATE/{name}"
        recovery = f"{own_recovery}/SR/EUR"
        quotes[hazard] = -math.log1p(-asset["pd"]) / horizon
        quotes[recovery] = quotes[own_recovery] = 1 - asset["lgd"]
        quotes[spread := f"BOND/YIELD_SPREAD/{name}"] = 0  # Without a spread, ORE takes the recovery as 0.
        curve = xml(CurveId=name, CurveDescription="")
        securities.append(curve + xml(SpreadQuote=spread, RecoveryRateQuote=own_recovery))
        curve += xml(Currency="EUR", Type="HazardRate", DayCounter="A365", RecoveryRate=recovery)
        hazards.append(curve + xml(Quotes=xml(Quote=hazard), Conventions="HAZARD"))
    rates = xml(CurveId="ZERO", CurveDescription="", Currency="EUR", DiscountCurve="")
    rates += xml(Segments=xml(Direct=xml(Type="Zero", Quotes=xml(Quote=zero), Conventions="ZERO")))
    curves = xml(YieldCurves=xml(YieldCurve=rates), DefaultCurves=xml(DefaultCurve=hazards))
    inputs.setCurveConfigs(xml(CurveConfiguration=curves + xml(Securities=xml(Security=securities))))

    zero_rules = xml(Id="ZERO", TenorBased="true", DayCounter="A365", TenorCalendar="NullCalendar")
    hazard_rules = xml(Id="HAZARD", SettlementDays=0, Calendar="NullCalendar", Frequency="Quarterly", Rule="Forward")
    hazard_rules += xml(PaymentConvention="U", DayCounter="A365", SettlesAccrual="true", PaysAtDefaultTime="true")
    inputs.setConventions(xml(Conventions=xml(Zero=zero_rules, CDS=hazard_rules)))

    uses = {
        "YieldCurves": named("YieldCurve", "name", {"ZERO": "Yield/EUR/ZERO"}),
        "DiscountingCurves": named("DiscountingCurve", "currency", {"EUR": "Yield/EUR/ZERO"}),
        "DefaultCurves": named("DefaultCurve", "name", {name: f"Default/EUR/{name}" for name in assets}),
        "Securities": named("Security", "name", {name: f"Security/{name}" for name in assets}),
    }
    today = "".join(named(tag, "id", {"default": entries}) for tag, entries in uses.items())
    inputs.setTodaysMarketParams(xml(TodaysMarket=today))
    return [f"{START.ISO()} {key} {value}" for key, value in quotes.items()]


def engines(samples, rho):
    def product(model, engine, **settings):
        return xml(
            Model=model, ModelParameters="", Engine=engine, EngineParameters=named("Parameter", "name", settings)
        )

    simulation = {"Samples": samples, "Bins": 20, "Seed": 1, "Correlation": rho, "LossDistributionPeriods": ""}
    products = {
        "CBO": product("OneFactorCopula", "MonteCarloCBOEngine", **simulation),
        "Bond": product("DiscountedCashflows", "DiscountingRiskyBondEngine", TimestepPeriod="3M"),
    }
    return xml(PricingEngines=named("Product", "type", products))


def price(deal, held, samples):
    assets = {f"N{number}": asset for number, asset in enumerate(deal["pool"]["assets"])}
    inputs = ORE.InputParameters()
    inputs.setAsOfDate(START.ISO())
    inputs.setBaseCurrency("EUR")
    inputs.setEntireMarket(True)
    inputs.insertAnalytic("NPV")
    quotes = set_market(inputs, assets, deal["horizon"])
    inputs.setPricingEngine(engines(samples, assets["N0"]["rho"]))
    inputs.setPortfolio(trade(deal, assets, held))
    app, start = ORE.OREApp(inputs), time.process_time()
    app.run(ORE.StrVector(quotes), ORE.StrVector())
    taken = time.process_time() - start
    if errors := app.getErrors():
        sys.exit(errors[0])
    cbo = inputs.portfolio().get("CBO").instrument().qlInstrument()
    # What ORE calls the error is the standard deviation of one sample.
    return {"seconds": taken, "value": cbo.NPV(), "error": cbo.errorEstimate() / math.sqrt(samples)}


scenario = json.load(sys.stdin)
print(json.dumps([price(scenario, sys.argv[1], int(samples)) for samples in sys.argv[2:]]))
