"""The usual names of a tape's columns, in English, German, French, Spanish, Italian and Dutch.

Within a field, a name on an earlier line or earlier in its line is preferred. Letter case, accents, spacing, units,
terms such as 5Y and the words in `FILLERS` don't count.
"""

_OBLIGORS = """obligor, borrower, issuer, counterparty, cp, cpty, reference entity, ref entity, reference obligor,
    debtor, customer, client, lessee, portfolio company, schuldner, kreditnehmer, emittent, kunde, kunden, kontrahent,
    geschäftspartner, émetteur, emprunteur, débiteur, contrepartie, emisor, deudor, prestatario, cliente, emittente,
    debitore, controparte, debiteur, klant"""
# Beside a column called Name, one of these may as well be the lender.
_FIRMS = "company, entity, firm, unternehmen, firma, société, entreprise"
_NUMBERS = "id, identifier, number, no, nr, num, code, key, ref, nummer, identifiant"


def _each(stems: str, endings: str) -> str:
    return ", ".join(f"{stem} {ending}" for stem in stems.split(",") for ending in endings.split(","))


NAMES = {
    "name": f"""{_each(_OBLIGORS, "name, , legal name, short name")}, {_each("name, nom, nombre", _OBLIGORS)},
        raison sociale, ragione sociale, legal name, name, names, nom, nombre, nome, naam, long name, short name,
        {_each(_FIRMS, "name, ")}, account name, reference name, ticker, issuer ticker, security name, asset name,
        holding name, holding, holdings, security, bond name, loan name, instrument name, security description,
        asset description, security des, asset, bond, loan, investment, bezeichnung, libellé, description, symbol,
        {_each("loan, asset, exposure, facility, contract, account", _NUMBERS)},
        new underlying exposure identifier, original underlying exposure identifier, isin, cusip, id""",
    "id": f"""new obligor identifier, original obligor identifier, {_each(_OBLIGORS, _NUMBERS)},
        {_each("id, identifiant, code, numéro", _OBLIGORS)}, obligor lei, issuer lei, lei""",
    "notional": """notional each, notional, notional amount, par, par amount, par value, par balance, par outstanding,
        principal balance, outstanding principal balance, outstanding principal, principal outstanding, face,
        face value, face amount, nominal, nominal amount, nominal value, nennwert, nennbetrag, nominalwert,
        nominalbetrag, nominale, nominalvolumen, montant nominal, valeur nominale, valor nominal, valore nominale,
        notionnel, nocional, ead, exposure at default, ead amount, exposure, exposure amount, exposure value,
        credit exposure, net exposure, gross exposure, principal, principal amount, outstanding balance, balance,
        outstanding, outstanding amount, amount outstanding, loan balance, unpaid principal balance, upb, actual upb,
        collateral balance, out prncp, outstandings, restschuld, saldo, obligo, inanspruchnahme, forderung,
        forderungsbetrag, encours, capital restant dû, crd, exposition, exposición, saldo vivo, esposizione,
        debito residuo, hoofdsom, drawn, drawn amount, funded amount, funded balance, gross carrying amount, par held,
        shares par, position, pos, position size, amount, holding amount, loan amount, loan amnt, loan size,
        credit amount, betrag, kreditbetrag, darlehensbetrag, kreditvolumen, volumen, montant, importe, importo, bedrag,
        size, quantity, qty, holding, holdings, original face, original balance, original principal balance,
        original amount, commitment, commitment amount, book value, carrying value, buchwert, market value, mkt val,
        mkt value, mv, fair value, marktwert, kurswert, valeur marché, notional value, value, weight, wgt, weighting,
        portfolio weight, market weight, index weight, net assets, gewicht, gewichtung, poids, peso, loan value,
        gross loan, loan volume, volume""",
    "pd": """pd, probability default, default probability, default prob, prob default, def prob, edf,
        probabilityofdefault, default frequency, pd to horizon, pd horizon, default rate, pod, pdefault, prob def,
        hazard rate, hazard, default intensity, ausfallwahrscheinlichkeit, ausfallrate, probabilité défaut,
        probabilidad incumplimiento, probabilidad impago, probabilità default, wanbetalingskans""",
    "rating": """rating, ratings, credit rating, composite rating, issuer rating, obligor rating, long term rating,
        lt rating, external rating, agency rating, rtg, composite, bb composite, bb comp, index rating, bonität,
        ratingklasse, ratingnote, bonitätsklasse, notation, calificación, credit quality, internal rating,
        rating grade, rating class, risk rating, risk grade, internal grade, credit grade, pd grade, grade, risk class,
        risikoklasse, note interne, initial rating""",
    "spread": """cds spread, cds, credit spread, par spread, oas, option adjusted spread, z spread, z sprd, z spd,
        asw, asset swap spread, spread, spreads, sprd, spd, i spread, i spd, g spread, discount margin, dm,
        risikoaufschlag, kreditspread, prime risque, diferencial""",
    "lgd": """lgd, loss given default, lgd rate, loss severity, severity, verlustquote, verlustquote bei ausfall,
        perte en cas défaut, pcd, severidad, elgd, dlgd, lgd dt, dt lgd""",
    "recovery": """recovery, recovery rate, rec rate, recov, rr, recovery assumption, erlösquote,
        verwertungsquote, taux recouvrement, recouvrement, taux récupération, tasa recuperación, tasso recupero""",
    "sector": """sector, industry, industry sector, sector name, industry name, industry group, gics sector,
        industry classification, industry category, branche, sektor, wirtschaftszweig, industrie, secteur,
        secteur activité, settore, industria, business, business sector, business line, industry code, sector code,
        nace industry code, nace, nace code, naics, naics code, sic, sic code, gics, bics, sub industry, sub sector,
        segment""",
    "rho": """rho, ρ, asset correlation, asset corr, correlation, corr, correl, rsq, r2, r squared, assetkorrelation,
        korrelation, corrélation, correlación, correlazione""",
    "count": """count, obligor count, number obligors, no obligors, number names, number borrowers, obligors,
        anzahl, anzahl schuldner, loan count, number loans, no loans, anzahl kredite, nombre prêts""",
    "defaulted": "defaulted, is defaulted, defaulted flag, defaulted obligation, defaulted asset, ausgefallen",
    "side": "long short, side, direction, position",
    # These are never part of the pool, but they prove a header row and some earn a note.
    "maturity": """maturity, maturity date, mty, final maturity, stated maturity, legal maturity, remaining term,
        term, tenor, wal, years to maturity, fälligkeit, endfälligkeit, laufzeit, restlaufzeit, échéance, maturité,
        date échéance, vencimiento, scadenza""",
    "currency": "currency, ccy, crncy, currency code, currency denomination, währung, devise, moneda, valuta",
    "kind": "instrument type, asset type, asset class, security type, product type, type, instrument, product",
    "as of": """as date, asof, asof date, report date, snapshot date, valuation date, cut off date, data cut off date,
        position date, period, stichtag, date arrêté""",
    "other": "country, land, pays, region, coupon, kupon, price, yield, seniority, date, number, no, nr, zip, sedol",
}

KEYWORDS = {
    "pd": "pd edf ausfallwahrscheinlichkeit",
    "lgd": "lgd",
    "recovery": "recovery",
    "spread": "spread oas",
    "sector": "sector industry branche secteur nace",
    "rating": "rating rtg notation",
    "notional": "notional par face ead nominal balance exposure principal",
    "maturity": "maturity",
}
"""One of these marks a header that isn't listed, unless a word of `VETOES` is there too."""

ABBREVIATIONS = {"amt": "amount", "bal": "balance", "cust": "customer", "prin": "principal", "os": "outstanding"}

PHRASES = {"probability default": "pd", "default prob": "pd ", "default rate": "pd", "loss given default": "lgd"}

VETOES = """date dt change chg delta diff previous prev prior old last initial origination flag type factor
    weighted wa wtd sd std stdev dev vol volatility variance currency ccy country outlook watch action agency source
    method model duration dur correlation corr index limit min max floor cap stressed stress shocked id identifier
    score warf ctrb contribution price coupon interest arrears paid payment payments repayment frequency share ratio
    cost costs lag time status sheet short st band bucket description comment beta loading cumulative accrued
    income collections"""

FILLERS = """current curr cur total expected estimated estimate est assumed implied annual annualised annualized
    cumulative cum lifetime of the in de du des d la der di p disp port base local reporting mid pa aktuell aktueller
    aktuelle actuel decimal fraction"""

AGENCIES = {"moodys": "moodys moody mdy mdys", "sp": "sp snp standardpoors", "fitch": "fitch", "dbrs": "dbrs"}
AGENCY_RATINGS = """, rating, issuer rating, long term, lt, cfr, corporate family rating, icr, idr, issuer,
    default probability rating, dp rating, pdr, facility rating, issue rating, equivalent, equivalent rating,
    rating equivalent, mapping"""
"""What may follow an agency's name in the header of its ratings."""
