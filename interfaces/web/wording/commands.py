"""Each command as a sentence, and as a thing that can be counted.

A title names fields in braces. A part in square brackets is left out unless all its fields are given.
"""

from typing import NamedTuple


class CommandWords(NamedTuple):
    """`many` is the plural of `one`, where an s would not make it."""

    title: str
    one: str
    many: str = ""


_W = CommandWords
_MEMBERS = {
    "add-contribution-day": _W("Make {day} a contribution day in {service}", "added contribution day"),
    "admit": _W("Admit {member} to {service}", "admission"),
    "agree-increase": _W("Record that {member} agrees to the larger fund", "consent"),
    "calculate-requirements": _W("Set what members must contribute in {service}", "calculation"),
    "confirm-exit": _W("Confirm that {member} leaves[ {service}]", "confirmed exit"),
    "describe": _W("Record who {member} is", "description"),
    "increase-fund": _W("Raise the fund to {amount}", "fund increase"),
    "merge": _W("Merge {member} into {successor}", "merger"),
    "name-successor": _W("Name {successor} as the successor of {member}", "named successor"),
    "notify-exit": _W("Record that {member} gives notice to leave[ {service}]", "exit notice"),
    "postpone-adjustment": _W("Put off the adjustments in {service} until {due}", "postponement"),
    "record-exposure": _W("Put the stress loss of {member} in {service} at {amount}", "stress exposure"),
    "record-kccp": _W("Put the hypothetical capital of {service} at {amount}", "K_CCP figure"),
    "record-margin": _W("Put the initial margin of {member} in {service} at {amount}", "margin figure"),
    "reject-exit": _W("Reject the notice of {member} to leave[ {service}]", "rejected exit"),
    "require": _W("Require {member} to hold {amount} in {service}", "requirement"),
    "retain-contribution": _W("Keep back {amount} from {member} in {service}", "retention"),
    "set-adjustment": _W("Adjust every requirement of {member} in {service} by {amount}", "adjustment"),
}
_FUND = {
    "accrue-interest": _W("Make the interest up to yesterday payable", "interest accrual"),
    "approve-release": _W("Approve the release {target}", "approved release"),
    "call-deficit": _W("Call what the collateral[ of {member}] lacks in {service}", "deficit call"),
    "contribute": _W(
        "Record that {member} has paid {amount} into {service}", "payment into the fund", "payments into the fund"
    ),
    "delist-asset": _W("Take {asset} off the list of eligible assets", "delisting"),
    "deposit-asset": _W("Record that {member} has posted {amount} of {asset} in {service}", "deposit"),
    "fund-capital": _W("Add {amount} to the house's {tranche} capital[ in {service}]", "capital payment"),
    "list-asset": _W("Accept {asset} with a haircut of {haircut} per cent", "listing"),
    "redeem-assets": _W("Record that {member} has paid cash for its realised assets in {service}", "redemption"),
    "reject-release": _W("Reject the release {target}", "rejected release"),
    "repay-contribution": _W("Record that {member} has been repaid[ {amount}] in {service}", "repayment"),
    "request-release": _W("Record that {member} asks for {amount}[ of {asset}] back from {service}", "release request"),
    "request-transition-funding": _W(
        "Record that the house must fund[ {amount} for] {member} in {service}", "funding request"
    ),
    "set-interest-rate": _W("Set the reference rate of interest to {rate} per cent", "interest rate"),
    "set-price": _W("Set the price of {asset} to {price}", "price"),
    "set-rate": _W("Set the rate of {currency} to {rate} per euro", "exchange rate"),
    "settle-release": _W("Record that the release {target} has been paid", "paid release"),
    "withdraw-capital": _W("Take {amount} out of the house's {tranche} capital[ in {service}]", "capital withdrawal"),
}
_DEFAULTS = {
    "appoint-provider": _W("Record the close-out agreement of {member} in {service}", "close-out agreement"),
    "assign-claim": _W("Assign {member} its part of the claim on {defaulter} in {service}", "assignment"),
    "call-guarantee": _W("Call members' guarantees in {service}", "guarantee call"),
    "close-estate": _W("Close the estate of {member}, and write off the rest", "closed estate"),
    "cover-loss": _W(
        "Have the house pay[ {amount} of] the loss on {member}[ in {service}]", "covered loss", "covered losses"
    ),
    "declare-default": _W("Declare {member} in default", "declaration"),
    "end-default": _W("End the default of {member}", "ended default"),
    "insure": _W("Record insurance of {amount} for losses above {attachment}", "policy", "policies"),
    "pay-guarantee": _W("Record that {member} has paid {amount} of its guarantee in {service}", "guarantee payment"),
    "pay-redistribution": _W(
        "Record that {member} has been paid {amount} of recoveries in {service}",
        "payout of a recovery",
        "payouts of recoveries",
    ),
    "pledge": _W("Record that {member} pledges a further {amount}", "pledge"),
    "realise": _W("Share out the losses down the waterfall", "run of the waterfall", "runs of the waterfall"),
    "receive-insurance": _W(
        "Record {amount} from the insurer for the loss on {member} in {service}", "insurance payment"
    ),
    "record-auction": _W("Record an auction of the positions of {member} in {service}", "auction"),
    "record-basket-loss": _W(
        "Put the loss on {member} in the basket {basket} at {amount}", "basket loss", "basket losses"
    ),
    "record-bid": _W("Record the bid of {member}[ at {amount}] in the auction {target}", "bid"),
    "record-claim": _W("Put the claim on {member}, as {stage}, at {amount}", "claim"),
    "record-collateral": _W("Put the realised margin of {member} at {amount}", "collateral figure"),
    "record-costs": _W("Record {amount} of costs in pursuing {member}", "cost"),
    "record-gain": _W("Put the gain on {member} in {service} at {amount}", "gain"),
    "record-loss": _W("Put the loss on {member} in {service} at {amount}", "loss", "losses"),
    "record-payment": _W("Record a payment of {amount}, as the {kind} of {member}[ in {service}]", "payment"),
    "recover": _W("Share out {amount} recovered from {member}[ in {service}]", "recovery", "recoveries"),
    "request-replenishment": _W("Call on members to refill the {service} fund", "replenishment call"),
    "set-off": _W("Set off[ {amount} of] what {member} is owed against its debts", "set-off"),
    "set-priority": _W("Give {member} rank {rank} in the default of {defaulter} in {service}", "auction rank"),
    "write-off": _W("Write off[ {amount} of] the[ {kind}] debt of {member}[ in {service}]", "write-off"),
}
_LAST_RESORT = {
    "close-vote": _W("Count the votes on a cash call in {service}", "count of votes", "counts of votes"),
    "distribute-gains": _W("Haircut gains in {service} for the loss on {member}", "loss distribution day"),
    "end-distribution": _W("Stop haircutting gains in {service} for the loss on {member}", "ended distribution"),
    "find-non-payment": _W("Put {member} in default for not paying the cash call in {service}", "non-payment"),
    "notify-loss-assets": _W("Limit the {tranche} assets to {amount}", "limit on loss assets", "limits on loss assets"),
    "notify-tear-up": _W("Give notice of a tear-up for {member} in {service} on {due}", "tear-up notice"),
    "open-vote": _W("Open a vote on a cash call in {service} for the loss on {member}", "opened vote"),
    "pay-cash-call": _W("Record that {member} has paid {amount} of the cash call in {service}", "cash call payment"),
    "record-flow": _W("Put the day's variation margin of {member} in {service} at {amount}", "variation margin"),
    "record-missed-payment": _W("Record that {bank} did not pass on {amount} from {member}", "missed payment"),
    "record-non-default-loss": _W("Record a non-default loss of {amount}", "non-default loss", "non-default losses"),
    "record-position": _W("Put the position of {member} in {contract} at {quantity}", "position"),
    "record-quote": _W("Record that {member} quotes {price} for {contract}", "quote"),
    "record-termination": _W("Put the net sum of {member} in {service} at {amount}", "net sum"),
    "recover-from-bank": _W(
        "Share out {amount} recovered from {bank}", "recovery from a bank", "recoveries from banks"
    ),
    "recover-non-default-loss": _W(
        "Share out {amount} recovered on the loss {target}", "non-default recovery", "non-default recoveries"
    ),
    "revise-non-default-loss": _W("Put the non-default loss {target} at {amount}", "revised loss", "revised losses"),
    "tear-up": _W("Tear up the position of {member} in {contract}", "tear-up"),
    "terminate": _W("Terminate all contracts in {service} for the loss on {member}", "termination"),
    "vote": _W("Record that {member} votes {choice} the cash call in {service}", "vote"),
}
_BANK = {
    "apply-suspense": _W("Apply[ {amount} of] the item {target} in suspense", "use of suspense", "uses of suspense"),
    "cancel-instruction": _W("Record that the bank will not carry out {target}", "cancelled instruction"),
    "hold-in-suspense": _W("Put {amount} in suspense", "sum in suspense", "sums in suspense"),
    "instruct-payments": _W("Write the file of {kind} for the bank[, for {member} alone]", "payment file"),
    "pay-close-out": _W("Record {amount} paid for the close-out of {member} in {service}", "close-out payment"),
    "record-bank-entry": _W("Record {amount} on the house's bank account", "bank entry", "bank entries"),
    "refund-suspense": _W("Refund[ {amount} of] the item {target} in suspense", "refund"),
    "reject-instruction": _W("Record that the bank has rejected {target}", "rejected instruction"),
    "return-payment": _W("Record that the bank has taken back the payment {target}", "returned payment"),
    "set-bank-account": _W("Set the {currency} bank account of {member} to {iban}", "bank account"),
    "settle-instruction": _W("Record that the bank has carried out {target}", "bank payment"),
}
_OPENING = {
    "bring-forward": _W("Bring forward {amount} held by {member}[ in {service}]", "opening balance"),
    "bring-forward-asset": _W("Bring forward {amount} of {asset} held by {member} in {service}", "opening asset"),
    "bring-forward-calculation": _W("Bring forward the calculation of {day} in {service}", "earlier calculation"),
    "bring-forward-exit": _W("Bring forward the notice to leave that {member} gave on {given}", "earlier exit notice"),
    "bring-forward-fence": _W(
        "Bring forward {amount} of {member} as ring-fenced after {defaulter}", "opening ring fence"
    ),
    "bring-forward-margin": _W(
        "Bring forward the margin of {member} in {service} on {day} at {amount}", "earlier margin"
    ),
    "bring-forward-member": _W("Bring forward {member} as a member of {service}", "opening membership"),
    "bring-forward-obligation": _W(
        "Bring forward {amount} as the {kind} of {member}, due on {due}", "opening obligation"
    ),
    "bring-forward-share": _W("Bring forward {amount} that {member} has to get back from {defaulter}", "earlier share"),
    "check-total": _W("Check the opening {figure} against {amount}", "control total"),
    "complete-opening": _W("Declare the opening position whole", "completed opening"),
}
_BOOK = {
    "add-closing-day": _W("Close the house on {day}", "closing day"),
    "amend": _W("Amend the rulebook: {set}", "amendment"),
    "attach": _W("Attach evidence to the entry {target}", "attachment"),
    "close-period": _W("Close the accounts up to {until}", "closed period"),
    "end-drill": _W("End the drill", "ended drill"),
    "erase-file": _W("Erase the file {file_id} for good", "erasure"),
    "init": _W("Open the book under the rulebook {rulebook}", "opening"),
    "map-account": _W("Change the house's code for the account {account}[ to {code}]", "account code"),
    "move-clock": _W("Move the drill's clock on", "move of the clock", "moves of the clock"),
    "record-delivery": _W("Record the notice {target} as {outcome}", "delivery", "deliveries"),
    "record-ledger-export": _W("Record export {batch} to the general ledger", "export"),
    "record-notice": _W("Issue the {kind} notice to {member}", "notice"),
    "remove-closing-day": _W("Open the house on {day}", "reopened day"),
    "reopen-period": _W("Reopen a closed period", "reopened period"),
    "start-drill": _W("Start the drill from entry {entry}", "started drill"),
    "upgrade": _W("Upgrade the book's rules[ to revision {revision}]", "upgrade"),
    "void": _W("Withdraw the entry {target}", "void"),
}
COMMAND_WORDS = _MEMBERS | _FUND | _DEFAULTS | _LAST_RESORT | _BANK | _OPENING | _BOOK
