"""The tabs: Messages, Orders, Rules, Dictionary and Certify."""
